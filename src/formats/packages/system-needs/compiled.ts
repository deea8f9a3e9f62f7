// Go, Rust, Java and .NET.
import { BROWSER, FONTS, library, program, timeZones, type Entry } from './entry';

/** Without a final `/v2`. Here `libc` means that the package needs cgo. */
export const GO: Entry[] = [
  { names: 'github.com/mattn/go-sqlite3 gorm.io/driver/sqlite github.com/mutecomm/go-sqlcipher', native: 'libc' },
  { names: 'github.com/marcboeker/go-duckdb github.com/duckdb/duckdb-go', native: 'libc' },
  { names: 'github.com/confluentinc/confluent-kafka-go', native: 'libc' },
  { names: 'github.com/chai2010/webp', native: 'libc' },
  { names: 'github.com/godror/godror', needs: [library('libclntsh', 'go-ora needs no library.')], native: 'libc' },
  { names: 'github.com/davidbyttow/govips github.com/h2non/bimg', needs: [library('libvips')], native: 'libc' },
  {
    names: 'gopkg.in/gographics/imagick.v2 gopkg.in/gographics/imagick.v3',
    needs: [library('libMagickWand')],
    native: 'libc',
  },
  { names: 'gocv.io/x/gocv', needs: [library('libopencv_core')], native: 'libc' },
  { names: 'github.com/otiai10/gosseract', needs: [library('libtesseract')], native: 'libc' },
  { names: 'github.com/libgit2/git2go', needs: [library('libgit2', 'go-git needs no library.')], native: 'libc' },
  { names: 'github.com/pebbe/zmq4', needs: [library('libzmq')], native: 'libc' },
  { names: 'github.com/chromedp/chromedp github.com/go-rod/rod', needs: [BROWSER] },
  { names: 'github.com/playwright-community/playwright-go', needs: [BROWSER] },
  { names: 'github.com/u2takey/ffmpeg-go', needs: [program('ffmpeg')] },
  { names: 'gopkg.in/vansante/go-ffprobe.v2', needs: [program('ffprobe')] },
  { names: 'github.com/SebastiaanKlippert/go-wkhtmltopdf', needs: [program('wkhtmltopdf')] },
  { names: 'github.com/barasher/go-exiftool', needs: [program('exiftool')] },
];

const OPENSSL = library('libssl', 'rustls needs no library, and the feature "vendored" links OpenSSL in.');
const RUSTLS_WITH_ROOTS = 'rustls-tls rustls-tls-webpki-roots';

export const RUST: Entry[] = [
  { names: 'openssl openssl-sys native-tls', withoutFeature: 'vendored', needs: [OPENSSL] },
  {
    names: 'reqwest',
    below: '0.13',
    withFeature: 'default default-tls',
    withoutFeature: 'native-tls-vendored',
    needs: [OPENSSL],
  },
  { names: 'reqwest', withFeature: 'native-tls', withoutFeature: 'native-tls-vendored', needs: [OPENSSL] },
  { names: 'reqwest', withFeature: RUSTLS_WITH_ROOTS, brings: 'certificates' },
  { names: 'sqlx', withFeature: 'tls-native-tls runtime-tokio-native-tls runtime-actix-native-tls', needs: [OPENSSL] },
  { names: 'diesel', withFeature: 'postgres', needs: [library('libpq', 'pq-sys with "bundled" links it in.')] },
  { names: 'diesel', withFeature: 'mysql', needs: [library('libmariadb')] },
  { names: 'pq-sys', withoutFeature: 'bundled bundled_without_openssl', needs: [library('libpq')] },
  {
    names: 'rusqlite libsqlite3-sys',
    withoutFeature: 'bundled bundled-full bundled-sqlcipher bundled-sqlcipher-vendored-openssl',
    needs: [library('libsqlite3', 'The feature "bundled" links it in.')],
  },
  { names: 'libvips', needs: [library('libvips')] },
  { names: 'magick_rust', needs: [library('libMagickWand')] },
  { names: 'leptess', needs: [library('libtesseract')] },
  { names: 'headless_chrome chromiumoxide', needs: [BROWSER] },
  { names: 'webpki-roots', brings: 'certificates' },
  { names: 'chrono-tz', brings: 'time_zones' },
];

export const JAVA: Entry[] = [
  { names: 'net.sourceforge.tess4j:tess4j', needs: [library('libtesseract')] },
  { names: 'org.jodconverter:jodconverter-local org.jodconverter:jodconverter-local-lo', needs: [program('soffice')] },
  { names: 'org.im4java:im4java', needs: [program('convert')] },
  { names: 'net.bramp.ffmpeg:ffmpeg com.github.kokorin.jaffree:jaffree', needs: [program('ffmpeg')] },
  { names: 'com.microsoft.playwright:playwright', needs: [BROWSER] },
  {
    names: 'net.sf.jasperreports:jasperreports org.jfree:jfreechart com.github.penggle:kaptcha',
    needs: [library('libfreetype'), FONTS],
  },
];

export const DOTNET: Entry[] = [
  { names: 'System.Drawing.Common', below: '7', needs: [library('libgdiplus', 'ImageSharp needs no library.')] },
  {
    names: 'SkiaSharp.NativeAssets.Linux',
    needs: [library('libfontconfig', 'Its NoDependencies package does not need it.')],
  },
  {
    names: 'Microsoft.Data.SqlClient Microsoft.EntityFrameworkCore.SqlServer',
    needs: [library('libicuuc', 'The SQL Server client refuses invariant globalization.')],
  },
  { names: 'System.DirectoryServices.Protocols', needs: [library('libldap')] },
  { names: 'System.Data.Odbc', needs: [library('libodbc')] },
  { names: 'Microsoft.AspNetCore.Authentication.Negotiate', needs: [library('libgssapi_krb5')] },
  { names: 'PuppeteerSharp Microsoft.Playwright', needs: [BROWSER] },
  { names: 'FFMpegCore Xabe.FFmpeg', needs: [program('ffmpeg')] },
  { names: 'TimeZoneConverter', needs: [timeZones('Use a base with time zones, such as a chiselled "extra" one.')] },
];
