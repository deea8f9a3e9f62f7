import assert from 'node:assert/strict';
import { goInclusion } from '../../src/formats/source/go-constraints';
import { evidenceOf } from '../support/source-evidence.js';

const usesIn = async (files) => (await evidenceOf(files)).uses.map(({ kind, detail }) => `${kind} ${detail}`);

/** By file ending: a text, then the uses that it shows. */
const SAMPLES = {
  go: [
    ['const api = "https://u:p@a.test"\nr := http.Get(api + "/b")', 'certificates https://a.test'],
    ['http.NewRequestWithContext(c, "GET", fmt.Sprintf("https://%s/a", h), nil)', 'certificates https://…'],
    ['// http.Get("https://a.test")\nlog("https://a.test"); http.Get("http://a.test"); http.Get("https://localhost/")'],
    ['tls.Dial("tcp", a, &tls.Config{RootCAs: pool})', 'certificates tls.Dial', 'brings_certificates RootCAs'],
    ['pool := x509.SystemCertPool()\nc := tls.Config{RootCAs: pool, InsecureSkipVerify: false}'],
    [
      'import "github.com/aws/aws-sdk-go-v2/config"\nconfig.LoadDefaultConfig(c)',
      'certificates config.LoadDefaultConfig',
    ],
    ['config.LoadDefaultConfig(c)'],
    ['time.LoadLocation("UTC"); time.LoadLocation(""); time.LoadLocation("Local")'],
    ['time.LoadLocation("Asia/Tokyo"); time.LoadLocation(a)', 'time_zones Asia/Tokyo'],
    [
      'import (\n\t"net/url"\n\t_ "time/tzdata"\n\t"os/user"\n)\nuser.Current()',
      'brings_time_zones time/tzdata',
      'libc os/user',
      'passwd user.Current',
    ],
    ['// #include <a.h>\nimport "C"', 'cgo C'],
    ['import (\n\t"fmt"\n)\nvar a = []string{\n\t"C",\n\t"net",\n}'],
    ['os.CreateTemp("", "a")', 'tmp os.CreateTemp'],
    ['dir := os.TempDir()', 'tmp os.TempDir'],
    ['dir := os.TempDir(); os.MkdirAll(dir, 0o755)'],
    ['os.CreateTemp(dir, "a"); os.ReadFile("/tmp/a"); os.OpenFile("/tmp/a", os.O_RDONLY, 0); os.Create("/dev/null")'],
    ['os.Create("/tmp/a.log")', 'tmp /tmp/a.log'],
    ['os.MkdirAll("/tmp/a", 1); os.WriteFile(filepath.Join("data", n), b, 1)', 'writes /tmp/a', 'writes data'],
    ['http.ListenAndServe(":8080", nil); net.Listen("tcp", ":0"); s := &http.Server{Addr: ":443"}', 'low_port 443'],
    ['redis.Options{Addr: "a:80"}; net.Dial("tcp", "a:25")'],
    ['//go:build extra\n\npackage a\nimport "C"\nimport _ "time/tzdata"', 'brings_time_zones time/tzdata'],
  ],
  js: [
    ['fetch("https://a.test"); userInfo(); app.listen(process.env.PORT || 80); mkdir("a")'],
    ['import os from "node:os";\nconst a = `${os.tmpdir()}/a`; os.userInfo();', 'tmp os.tmpdir', 'passwd os.userInfo'],
    [
      'a(process.env.npm_package_version, process.env.npm_package_version, process.env["npm_config_b"])',
      'npm_variable npm_package_version',
      'npm_variable npm_config_b',
    ],
    [
      'const fs = require("fs");\nfs.mkdirSync("./up"); fs.writeFile(`logs/${a}.txt`); fs.writeFile(`${b}/c`)',
      'writes ./up',
      'writes logs',
    ],
    ['const PORT = 80;\napp.listen(PORT)', 'low_port 80'],
    [
      '#!/usr/bin/env node\nlaunch({ executablePath: "/opt/chrome/chrome" }) // "/usr/bin/no"',
      'program_path /opt/chrome/chrome',
    ],
    ['const a = "/usr/bin/chromium", b = "see \'/bin/no\'";', 'program_path /usr/bin/chromium'],
  ],
  py: [
    ['requests.get("https://a.test"); httpx.get("https://a.test"); open("a.txt"); open("a", "rb")'],
    ['urlopen("https://a.test/b")', 'certificates https://a.test'],
    ['import certifi\nssl.create_default_context(cafile=certifi.where())'],
    ['from zoneinfo import ZoneInfo\nZoneInfo("UTC")', 'time_zones UTC'],
    ['import tempfile\ntempfile.mkdtemp(dir=a)'],
    ['import tempfile\ntempfile.mkdtemp()\ngetpass.getuser()', 'tmp tempfile.mkdtemp', 'passwd getpass.getuser'],
    [
      'open("out.csv", "w")\nPath("cache").mkdir()\napp.run(host="::", port=80)',
      'writes out.csv',
      'writes cache',
      'low_port 80',
    ],
    ['s.bind(("", 53))', 'low_port 53'],
  ],
  rb: [['Net::HTTP.get(URI("https://a.test"))\nTempfile.new("a")', 'certificates https://a.test', 'tmp Tempfile.new']],
  java: [
    ['new URL("https://a.test"); ZoneId.of("Asia/Tokyo"); Files.createTempFile(dir, "a", "b");'],
    ['Files.createTempFile("a", ".b");', 'tmp Files.createTempFile'],
  ],
  cs: [
    [
      'c.BaseAddress = new Uri("https://a.test");\nTimeZoneInfo.FindSystemTimeZoneById("Asia/Tokyo");',
      'certificates https://a.test',
      'time_zones Asia/Tokyo',
    ],
  ],
  rs: [
    [
      'fn a<\'b>(c: &\'b str) { reqwest::get("https://a.test"); TcpListener::bind("0.0.0.0:80"); }',
      'certificates https://a.test',
      'low_port 80',
    ],
  ],
  php: [
    [
      '<?php file_put_contents("/tmp/a", $b); curl_init("https://a.test");',
      'tmp /tmp/a',
      'certificates https://a.test',
    ],
  ],
};

describe('what source code uses of the system', () => {
  for (const [ending, samples] of Object.entries(SAMPLES))
    it(`is told from its near misses in .${ending}`, async () => {
      for (const [text, ...expected] of samples)
        assert.deepEqual(await usesIn({ [`a.${ending}`]: text }), expected, text);
    });

  it('names libc once for a folder, and not for a test or vendored code', async () => {
    const paths = ['a_test.go', 'b.go', 'c.go', 'd/e.go', 'vendor/f/g.go'];
    const { uses } = await evidenceOf(
      Object.fromEntries(paths.map((path) => [path, 'package a\n\nimport "net/http"'])),
    );
    assert.deepEqual(
      uses.map(({ file, line }) => `${file}:${line}`),
      ['b.go:3', 'd/e.go:3'],
    );
  });

  it("follows Go's build constraints", () => {
    const expected = {
      'linux && !windows': 'always',
      '!(darwin || windows)': 'always',
      'windows || unix && go1.21': 'always',
      'sqlite && !pure': 'with_tags',
      ignore: 'never',
      '!linux && extra': 'never',
    };
    for (const [line, inclusion] of Object.entries(expected))
      assert.equal(goInclusion('a.go', `//go:build ${line}\n\npackage a`), inclusion, line);
    assert.deepEqual(
      ['a_windows.go', 'a_darwin_arm64.go', 'windows.go', 'a_linux.go'].map((path) => goInclusion(path, '')),
      ['never', 'never', 'always', 'always'],
    );
  });
});
