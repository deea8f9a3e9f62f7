import { bundledRules } from '../../scripts/generated-files.mjs';
import { describeRuleSamples } from '../support/rule-samples.js';

const each =
  (wrap) =>
  (...bodies) =>
    bodies.map(wrap);
const withChildProcess = each((body) => `const cp = require('child_process');\n${body}`);
const go = each((body) => `package main\n\nfunc run() {\n\t${body}\n}`);
const java = each((body) => `class App {\n  void run() {\n    ${body}\n  }\n}`);
const javaClass = each((body) => `class App {\n  ${body}\n}`);

const samples = {
  'js-eval': {
    matches: ['«eval(code)»', "«eval('(' + req.body.text + ')')»", '«window.eval(`run(${userInput})`)»'],
    nearMisses: [
      "eval('1 + 1')",
      'redis.eval(script, 1, key)',
      "eval('handle' + kind)",
      "eval('a' + `b`)",
      '// eval(code)',
    ],
  },
  'js-code-from-text': {
    matches: ["«new Function('a', body)»", '«vm.runInNewContext(code)»', "«eval('handle' + kind)»"],
    nearMisses: ["new Function('return this')()", 'new Handler(body)', 'eval(code)', "eval('a' + `b`)"],
  },
  'js-shell-string': {
    matches: withChildProcess(
      '«cp.exec(`ls ${dir}`, done)»',
      "«execSync('git log ' + ref + ' -1')»",
      '«spawn(`ls ${dir}`, { shell: true })»',
    ),
    nearMisses: [
      ...withChildProcess(
        "cp.exec('ls -l')",
        "cp.execFile('ls', [dir])",
        'pattern.exec(`a${b}`)',
        'cp.exec(`${GIT} status`)',
        'cp.exec(`ls ${shellQuote(dir)}`)',
      ),
      'exec(`a ${b}`)',
    ],
  },
  'js-sql-string': {
    matches: [
      'db.query(«`SELECT * FROM users WHERE id = ${id}`»)',
      `const sql = «"DELETE FROM t WHERE name = '" + user.name + "'"»;`,
      "db.run(«`INSERT INTO t (a) VALUES ('${a}')`»)",
    ],
    nearMisses: [
      "db.query('SELECT * FROM users WHERE id = ?', [id])",
      'sql`SELECT * FROM users WHERE id = ${id}`',
      'db.query(`SELECT * FROM ${table} WHERE id = $1`, [id])',
      'db.query(`SELECT * FROM t WHERE id = ${db.escape(id)}`)',
      'db.query(`SELECT * FROM t WHERE id = $${n}`)',
      'db.query("DELETE FROM t WHERE time < " + sqlHourOffset, [hours])',
      'db.query(`SELECT 1 FROM a WHERE a.id = ${table}.id`)',
      'console.log(`SELECT * FROM t WHERE id = ${id}`)',
      'const hint = `Select a file from ${folder}`',
    ],
  },
  'js-tls-off': {
    matches: [
      'new Agent({ «rejectUnauthorized: false» })',
      "«process.env.NODE_TLS_REJECT_UNAUTHORIZED = '0'»",
      'if (production) ssl = { «rejectUnauthorized: false» }',
    ],
    nearMisses: [
      'new Agent({ rejectUnauthorized: true })',
      'new Agent({ rejectUnauthorized: !insecure })',
      'if (options.ignoreTls) agent = new Agent({ rejectUnauthorized: false })',
      'createServer({ requestCert: true, rejectUnauthorized: false })',
    ],
  },
  'js-unsafe-deserialize': {
    matches: ["const serialize = require('node-serialize');\n«serialize.unserialize(cookie)»"],
    nearMisses: ["const php = require('php-serialize');\nphp.unserialize(text)", 'JSON.parse(cookie)'],
  },
  'js-weak-cipher': {
    matches: [
      "«crypto.createCipheriv('des-cbc', key, iv)»",
      "«createCipheriv('aes-128-ecb', key, null)»",
      "«crypto.createCipher('aes192', key)»",
    ],
    nearMisses: ["crypto.createCipheriv('aes-256-gcm', key, iv)"],
  },
  'js-weak-password-hash': {
    matches: ["«crypto.createHash('md5').update(password)».digest('hex')", '«md5(user.password)»'],
    nearMisses: ["crypto.createHash('md5').update(body).digest('hex')", 'bcrypt.hash(password, 12)'],
  },
  'js-weak-hash': { matches: ["«crypto.createHash('sha1')»"], nearMisses: ["crypto.createHash('sha256')"] },

  'py-eval': {
    matches: ['«eval(user_input)»', '«exec(f"x = {request.data}")»'],
    nearMisses: [
      'eval("1 + 1")',
      'ast.literal_eval(text)',
      'model.eval()',
      'eval(str(major) + operator + "3")',
      'exec(code, restricted_globals)',
      'session.exec(statement)',
      'exec(open("version.py").read())',
    ],
  },
  'py-code-from-text': {
    matches: ['«exec(code, restricted_globals)»', '«eval(text)»', '«eval(str(major) + operator + "3")»'],
    nearMisses: ['exec(file.read(), about)', 'eval(user_input)', 'exec("a = 1".strip())', 'eval("1 + 1")'],
  },
  'py-shell-string': {
    matches: [
      '«os.system("ls " + folder)»',
      '«subprocess.run(f"ls {folder}", shell=True)»',
      '«os.popen("ls %s" % folder)»',
      '«subprocess.Popen(command, shell=True)»',
    ],
    nearMisses: [
      'os.system("ls")',
      'subprocess.run(["ls", folder])',
      'subprocess.run("ls | wc", shell=True)',
      'os.system(f"ls {shlex.quote(folder)}")',
    ],
  },
  'py-sql-string': {
    matches: [
      'cursor.execute(«f"SELECT * FROM users WHERE id = {user_id}"»)',
      `cursor.execute(«"SELECT * FROM users WHERE name = '%s'" % name»)`,
      `sql = «"DELETE FROM t WHERE name = '" + name + "'"»`,
      'sql = «"UPDATE t SET a = {}".format(a)»',
    ],
    nearMisses: [
      'cursor.execute("SELECT * FROM users WHERE id = %s", (user_id,))',
      'cursor.execute(f"SELECT * FROM {table} WHERE id = %s", [1])',
      'print(f"SELECT a FROM t WHERE b = {b}")',
    ],
  },
  'py-tls-off': {
    matches: [
      'requests.get(url, «verify=False»)',
      '«context.verify_mode = ssl.CERT_NONE»',
      '«ssl._create_unverified_context»()',
    ],
    nearMisses: [
      'requests.get(url, verify=ca_file)',
      'checksum(data, verify=False)',
      'if args.insecure:\n    context.verify_mode = ssl.CERT_NONE',
    ],
  },
  'py-unsafe-deserialize': {
    matches: ['«pickle.loads(data)»'],
    nearMisses: ['json.loads(data)', 'pickle.loads(pickle.dumps(value))'],
  },
  'py-unsafe-yaml': {
    matches: ['«yaml.load(text)»', '«yaml.load(text, Loader=yaml.Loader)»', '«yaml.unsafe_load(text)»'],
    nearMisses: [
      'yaml.safe_load(text)',
      'yaml.load(text, Loader=yaml.SafeLoader)',
      'from ruamel.yaml import YAML\nyaml = YAML()\nyaml.load(text)',
    ],
  },
  'py-weak-cipher': {
    matches: ['«DES.new(key, DES.MODE_CBC)»', '«AES.new(key, AES.MODE_ECB)»'],
    nearMisses: ['AES.new(key, AES.MODE_GCM)'],
  },
  'py-weak-password-hash': {
    matches: ['«hashlib.md5(password.encode())»'],
    nearMisses: ['hashlib.md5(body)', 'hashlib.scrypt(password, salt=salt)'],
  },
  'py-weak-hash': {
    matches: ['«hashlib.sha1(body)».hexdigest()'],
    nearMisses: ['hashlib.sha256(body)', 'hashlib.md5(body, usedforsecurity=False)'],
  },

  'go-shell-string': {
    matches: go(
      '«exec.Command("sh", "-c", "ls "+dir)».Run()',
      '«exec.CommandContext(ctx, "/bin/bash", "-c", fmt.Sprintf("ls %s", dir))»',
    ),
    nearMisses: go(
      'exec.Command("ls", dir)',
      'exec.Command("sh", "-c", "ls | wc")',
      'exec.Command("wc", "-c", name)',
      'exec.Command("sh", "-c", "ls $1", "sh", dir)',
    ),
  },
  'go-sql-string': {
    matches: go(
      `db.Query(«fmt.Sprintf("SELECT * FROM t WHERE name = '%s'", name)»)`,
      'db.Exec(«"DELETE FROM t WHERE id = " + id»)',
    ),
    nearMisses: go(
      'db.Query("SELECT * FROM t WHERE id = $1", id)',
      'db.Query(fmt.Sprintf("SELECT * FROM t WHERE a = %s", pq.QuoteLiteral(a)))',
      'db.Query(fmt.Sprintf("SELECT * FROM %s WHERE id = $%d", table, n))',
    ),
  },
  'go-tls-off': {
    matches: go('c := &tls.Config{«InsecureSkipVerify: true»}', '«c.InsecureSkipVerify = true»'),
    nearMisses: go(
      'c := &tls.Config{InsecureSkipVerify: flag}',
      'if opts.AllowSelfSigned {\n\t\tc.InsecureSkipVerify = true\n\t}',
      'c := &tls.Config{InsecureSkipVerify: true, VerifyConnection: check}',
    ),
  },
  'go-weak-cipher': {
    matches: go('block, _ := «des.NewCipher(key)»'),
    nearMisses: go('block, _ := aes.NewCipher(key)'),
  },
  'go-weak-password-hash': {
    matches: go('sum := «md5.Sum([]byte(password))»'),
    nearMisses: go('sum := md5.Sum(body)'),
  },
  'go-weak-hash': { matches: go('h := «sha1.New()»'), nearMisses: go('h := sha256.New()') },

  'java-eval': {
    matches: java('ScriptEngine engine = manager.getEngineByName("js"); «engine.eval(script)»;'),
    nearMisses: java(
      'ScriptEngine engine = manager.getEngineByName("js"); engine.eval("1 + 1");',
      'jedis.eval(script);',
    ),
  },
  'java-shell-string': {
    matches: java(
      '«Runtime.getRuntime().exec("ping " + host)»;',
      '«new ProcessBuilder("sh", "-c", "ping " + host)».start();',
    ),
    nearMisses: java(
      'Runtime.getRuntime().exec("uptime");',
      'new ProcessBuilder("ping", host).start();',
      'new ProcessBuilder("sh", "-c", "ls | wc").start();',
    ),
  },
  'java-sql-string': {
    matches: java(
      `statement.executeQuery(«"SELECT * FROM t WHERE name = '" + name + "'"»);`,
      'String sql = «String.format("DELETE FROM t WHERE id = %s", id)»;',
    ),
    nearMisses: java(
      'connection.prepareStatement("SELECT * FROM t " + "WHERE id = ?");',
      'String sql = "SELECT * FROM t WHERE kind = " + KIND;',
      'log.debug("select a from t where id = " + id);',
    ),
  },
  'java-tls-off': {
    matches: [
      ...javaClass('«public void checkServerTrusted(X509Certificate[] chain, String type) { /* any */ }»'),
      ...java(
        'connection.setHostnameVerifier(«(host, session) -> true»);',
        'builder.setSSLHostnameVerifier(«NoopHostnameVerifier.INSTANCE»);',
      ),
    ],
    nearMisses: [
      ...javaClass(
        'public void checkServerTrusted(X509Certificate[] chain, String type) { delegate.checkServerTrusted(chain, type); }',
      ),
      ...java('stream.filter(item -> true);'),
    ],
  },
  'java-unsafe-deserialize': {
    matches: java('Object value = «new ObjectInputStream(input)».readObject();'),
    nearMisses: java(
      'var in = new ObjectInputStream(input); in.setObjectInputFilter(filter);',
      'mapper.readValue(input, Order.class);',
    ),
  },
  'java-weak-cipher': {
    matches: java('«Cipher.getInstance("DES/CBC/PKCS5Padding")»;', '«Cipher.getInstance("AES")»;'),
    nearMisses: java('Cipher.getInstance("AES/GCM/NoPadding");', 'Cipher.getInstance("RSA/ECB/OAEPPadding");'),
  },
  'java-weak-hash': {
    matches: java('«MessageDigest.getInstance("MD5")»;'),
    nearMisses: java('MessageDigest.getInstance("SHA-256");'),
  },
};

const FILE_NAMES = { js: ['app.js', 'app.ts', 'app.tsx'], py: ['app.py'], go: ['app.go'], java: ['App.java'] };

describe('the bundled ast-grep rules', () => {
  describeRuleSamples({
    probe: 'ast_grep',
    ruleIds: bundledRules('ast-grep').map(({ id }) => id),
    samples,
    fileNames: (rule) => FILE_NAMES[rule.split('-')[0]],
  });
});
