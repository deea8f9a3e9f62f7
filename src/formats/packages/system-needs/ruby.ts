import { BROWSER, library, program, timeZones, type Entry } from './entry';

export const RUBY: Entry[] = [
  { names: 'pg', needs: [library('libpq', 'From 1.6, the precompiled gem carries its own.')], native: 'abi' },
  { names: 'mysql2', needs: [library('libmariadb', 'trilogy needs no client library.')], native: 'abi' },
  { names: 'ruby-oci8', needs: [library('libclntsh')], native: 'abi' },
  { names: 'ruby-odbc', needs: [library('libodbc')], native: 'abi' },
  { names: 'charlock_holmes', needs: [library('libicuuc')], native: 'abi' },
  { names: 'idn-ruby', needs: [library('libidn')], native: 'abi' },
  { names: 'ruby-filemagic', needs: [library('libmagic')], native: 'abi' },
  { names: 'curb patron', needs: [library('libcurl')], native: 'abi' },
  { names: 'typhoeus ethon', needs: [library('libcurl')] },
  { names: 'rbnacl', needs: [library('libsodium')] },
  { names: 'gssapi', needs: [library('libgssapi_krb5')] },
  { names: 'git', needs: [program('git')] },

  { names: 'ruby-vips', needs: [library('libvips')] },
  { names: 'image_processing', needs: [library('libvips', 'It can run ImageMagick instead.')] },
  { names: 'rmagick', needs: [library('libMagickCore')], native: 'abi' },
  { names: 'mini_magick', needs: [program('convert', 'It runs ImageMagick, named magick from version 7.')] },
  { names: 'paperclip kt-paperclip', needs: [program('file'), program('convert')] },
  { names: 'mini_exiftool', needs: [program('exiftool')] },
  { names: 'streamio-ffmpeg', needs: [program('ffmpeg')] },
  { names: 'rtesseract', needs: [program('tesseract')] },
  { names: 'wicked_pdf pdfkit', needs: [program('wkhtmltopdf')] },
  { names: 'pdf-forms', needs: [program('pdftk')] },
  { names: 'pandoc-ruby', needs: [program('pandoc')] },
  { names: 'grover', needs: [program('node'), BROWSER] },
  { names: 'ferrum', needs: [BROWSER] },

  { names: 'puma unicorn bcrypt bootsnap oj nio4r trilogy', native: 'abi' },
  { names: 'rails tzinfo', needs: [timeZones('Add the gem tzinfo-data, for every platform.')] },
  { names: 'tzinfo-data', brings: 'time_zones' },
];
