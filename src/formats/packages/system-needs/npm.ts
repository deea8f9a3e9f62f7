import { BROWSER, FONTS, library, program, type Entry } from './entry';

export const NPM: Entry[] = [
  // Later versions have a package for each libc, and an install from a lock file often fetches both.
  { names: 'sharp', below: '0.33', native: 'libc' },
  { names: 'canvas', needs: [FONTS], native: 'libc' },
  { names: 'canvas', below: '3', native: 'abi' },
  { names: 'chartjs-node-canvas', needs: [FONTS], native: 'libc' },
  { names: '@napi-rs/canvas skia-canvas', needs: [FONTS] },
  {
    names: 'gm imagemagick',
    needs: [program('convert', 'It runs ImageMagick or GraphicsMagick; sharp needs neither.')],
  },
  { names: 'pdf2pic', needs: [program('gm'), program('gs')] },
  { names: 'exiftool-vendored', needs: [program('perl')] },
  { names: 'node-exiftool', needs: [program('exiftool')] },
  { names: 'node-tesseract-ocr', needs: [program('tesseract', 'tesseract.js needs no program.')] },
  { names: 'fluent-ffmpeg', needs: [program('ffmpeg', 'ffmpeg-static installs one that needs no library.')] },
  { names: 'youtube-dl-exec', needs: [program('python3')] },

  { names: 'puppeteer playwright playwright-chromium puppeteer-cluster whatsapp-web.js', needs: [BROWSER] },
  { names: 'html-pdf-node md-to-pdf node-html-to-image chrome-launcher lighthouse', needs: [BROWSER] },
  { names: 'html-pdf phantomjs-prebuilt', needs: [library('libfontconfig'), FONTS] },
  { names: 'wkhtmltopdf', needs: [program('wkhtmltopdf')] },
  { names: 'libreoffice-convert', needs: [program('soffice')] },
  { names: 'node-poppler', needs: [program('pdftocairo')] },
  { names: 'node-pandoc', needs: [program('pandoc')] },
  { names: 'simple-git', needs: [program('git', 'isomorphic-git needs no program.')] },
  { names: 'ping', needs: [program('ping')] },

  // Later versions of these three carry a build for each libc.
  { names: 'bcrypt', below: '6', native: 'libc' },
  { names: 'argon2', below: '0.40', native: 'libc' },
  { names: 'better-sqlite3', below: '13', native: 'abi' },
  { names: 'sqlite3 duckdb @tensorflow/tfjs-node', native: 'libc' },
  { names: 're2 libxmljs2 node-rdkafka node-expat', native: 'abi' },
  { names: 'pg-native libpq', needs: [library('libpq', 'pg works without it.')], native: 'abi' },
  { names: 'odbc', needs: [library('libodbc')], native: 'libc' },
  {
    names: '@prisma/client',
    below: '7',
    needs: [library('libssl', 'Prisma\'s query engine loads it; from 6.16, engineType = "client" needs no engine.')],
  },
];
