import { BROWSER, library, program, type Entry } from './entry';

export const PHP: Entry[] = [
  { names: 'ext-pgsql ext-pdo_pgsql', needs: [library('libpq')] },
  { names: 'ext-gd', needs: [library('libpng16')] },
  { names: 'ext-imagick', needs: [library('libMagickWand')] },
  { names: 'ext-intl', needs: [library('libicuuc')] },
  { names: 'ext-zip', needs: [library('libzip')] },
  { names: 'ext-bz2', needs: [library('libbz2')] },
  { names: 'ext-ldap', needs: [library('libldap')] },
  { names: 'ext-gmp', needs: [library('libgmp')] },
  { names: 'ext-xsl', needs: [library('libxslt')] },
  { names: 'ext-tidy', needs: [library('libtidy')] },
  { names: 'ext-yaml', needs: [library('libyaml-0')] },
  { names: 'ext-amqp', needs: [library('librabbitmq')] },
  { names: 'ext-memcached', needs: [library('libmemcached')] },
  { names: 'ext-rdkafka', needs: [library('librdkafka')] },
  { names: 'ext-odbc ext-pdo_odbc ext-sqlsrv ext-pdo_sqlsrv', needs: [library('libodbc')] },
  { names: 'jcupitt/vips', needs: [library('libvips')] },
  { names: 'php-ffmpeg/php-ffmpeg pbmedia/laravel-ffmpeg', needs: [program('ffmpeg')] },
  { names: 'knplabs/knp-snappy knplabs/knp-snappy-bundle barryvdh/laravel-snappy', needs: [program('wkhtmltopdf')] },
  { names: 'spatie/browsershot', needs: [program('node'), BROWSER] },
  { names: 'chrome-php/chrome', needs: [BROWSER] },
  { names: 'spatie/pdf-to-text', needs: [program('pdftotext')] },
  { names: 'spatie/pdf-to-image', needs: [program('gs')] },
  { names: 'thiagoalessio/tesseract_ocr', needs: [program('tesseract')] },
];

export const ELIXIR: Entry[] = [
  { names: 'bcrypt_elixir argon2_elixir exqlite ecto_sqlite3', native: 'libc' },
  { names: 'mogrify', needs: [program('convert')] },
  { names: 'ffmpex', needs: [program('ffmpeg')] },
  { names: 'pdf_generator', needs: [program('wkhtmltopdf')] },
  { names: 'chromic_pdf', needs: [BROWSER] },
  { names: 'castore certifi', brings: 'certificates' },
  { names: 'tzdata tz', brings: 'time_zones' },
];
