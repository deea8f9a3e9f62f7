import { bundledRules } from '../../scripts/generated-files.mjs';
import { describeRuleSamples } from '../support/rule-samples.js';
import { toolPaths } from '../support/scanners.js';

const js = (...bodies) => bodies.map((body) => `app.get('/', async (req, res) => {\n  ${body}\n});`);
const py = (...bodies) =>
  bodies.map(
    (body) =>
      `import os, subprocess\nfrom flask import request, send_file\n\ndef view():\n    ${body.replaceAll('\n', '\n    ')}`,
  );

const samples = {
  'js-request-to-eval': {
    matches: js(
      'eval(«req.body.formula»);',
      'const { code } = req.query;\nnew Function(«`return ${code}`»);',
      'eval(«decodeURIComponent(req.query.q)»);',
    ),
    nearMisses: js('eval(Number(req.body.count));', 'eval(formulas[req.query.name]);', 'eval(config.formula);'),
  },
  'js-request-to-shell': {
    matches: js(
      "const host = req.query.host;\ncp.exec(«'ping ' + host», done);",
      'execSync(«`ls ${req.params.dir.trim()}`»);',
      'spawn(«req.body.cmd», { shell: true });',
      'const dir = req.params.dir.trim();\nconst command = `ls ${dir}`;\nexec(«command»);',
    ),
    nearMisses: js(
      "execFile('ping', [req.query.host]);",
      'pattern.exec(req.query.host);',
      'const { host } = req.query;\nif (!HOST.test(host)) return;\nexec(`ping ${host}`);',
      'exec(`sleep ${parseInt(req.query.time.trim())}`);',
      "exec('ping ' + quote(req.query.host));",
    ),
  },
  'js-request-to-sql': {
    matches: js(
      "const sql = 'SELECT * FROM t WHERE id = ' + req.params.id;\nawait db.query(«sql»);",
      'knex.whereRaw(«`name = ${req.body.name}`»);',
    ),
    nearMisses: js(
      "db.query('SELECT * FROM t WHERE id = $1', [req.params.id]);",
      "db.query({ text: 'SELECT $1', values: [req.params.id] });",
      'db.query(`SELECT * FROM t WHERE id = ${parseInt(req.params.id)}`);',
      'db.query(sql`SELECT * FROM t WHERE id = ${req.params.id}`);',
      'search.query(req.query.q);',
      'client.query(req.body);',
    ),
  },
  'js-request-to-path': {
    matches: js(
      'fs.readFile(«path.join(root, req.params.name)», done);',
      'const { name } = req.params;\nif (!fs.existsSync(name)) return;\nfs.readFile(«name», done);',
      "const file = '/data/' + req.query.name;\nres.sendFile(«file»);",
      'const file = path.resolve(root, req.body.name);\nfs.unlinkSync(«file»);',
    ),
    nearMisses: js(
      'fs.readFile(path.join(root, path.basename(req.params.name)), done);',
      'res.sendFile(req.params.name, { root });',
      'const { name } = req.params;\nif (!isSafeName(name)) return;\nres.sendFile(path.join(root, name));',
      'if (!NAME.test(req.params.theme)) {\nthrow new Error();\n}\nconst file = path.join(root, req.params.theme);\nfs.readFile(file, done);',
      'const file = path.join(root, req.params.name);\nif (file && !file.startsWith(root)) throw new Error();\nres.sendFile(file);',
      'const upload = await uploads.find(req.params.id);\nfs.readFile(upload.path, done);',
      'const file = path.resolve(root, req.params.name);\nif (!file.startsWith(root)) return;\nfs.readFile(file, done);',
      "fs.writeFile('log.txt', req.body.text, done);",
    ),
  },
  'py-request-to-eval': {
    matches: [
      ...py(
        'eval(«request.args.get("formula")»)',
        'code = request.POST["code"]\nexec(«code»)',
        'data = request.get_json()\ncode = data.get("code")\nexec(«code»)',
      ),
      '@app.get("/")\nasync def view(formula: str):\n    return eval(«formula»)',
    ],
    nearMisses: py('eval(int(request.args.get("count")))', 'ast.literal_eval(request.args["value"])'),
  },
  'py-request-to-shell': {
    matches: py(
      'host = request.form["host"]\nos.system(«"ping " + host»)',
      'command = "dig {}".format(request.args.get("host").strip())\nsubprocess.run(«command», shell=True)',
    ),
    nearMisses: py(
      'subprocess.run(["ping", request.form["host"]])',
      'count = request.form["count"]\nif not count.isdigit():\n    return None\nos.system("sleep " + count)',
      'os.system(commands.get(request.form["name"].strip()))',
      'os.system(commands.get(request.form.get("name")))',
      'os.system("ping " + shlex.quote(request.form["host"]))',
    ),
  },
  'py-request-to-sql': {
    matches: py(
      'name = request.args["name"]\ncursor.execute(«f"SELECT * FROM t WHERE name = {name}"»)',
      'session.execute(«text("SELECT %s" % request.GET.get("a"))»)',
    ),
    nearMisses: py(
      'cursor.execute("SELECT * FROM t WHERE name = %s", (request.args["name"],))',
      'session.execute(select(User).where(User.name == request.args["name"]))',
      'schema.execute(request.json["query"])',
    ),
  },
  'py-request-to-path': {
    matches: py(
      'open(«os.path.join(ROOT, request.args["name"])»)',
      'name = request.args["name"]\nif not os.path.exists(name):\n    return None\nopen(«name»)',
      'return send_file(«"/data/" + request.args.get("name")»)',
    ),
    nearMisses: py(
      'open(os.path.join(ROOT, secure_filename(request.args["name"])))',
      'key = request.POST["hash"]\nif not is_md5(key):\n    return None\nopen(os.path.join(ROOT, key))',
      'file = Path(ROOT) / request.GET["name"]\nif not is_safe_path(ROOT, file.as_posix()):\n    return None\nopen(file)',
      'name = request.args["name"]\nif name not in ALLOWED:\n    return None\nopen(name)',
    ),
  },
};

describe('the bundled semgrep rules', () => {
  describeRuleSamples({
    probe: 'semgrep',
    ruleIds: bundledRules('semgrep').map(({ id }) => id),
    samples,
    fileNames: (rule) => (rule.startsWith('js') ? ['app.js', 'app.ts'] : ['app.py']),
    gatherOptions: { toolPaths },
  });
});
