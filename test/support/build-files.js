// A file of each kind that declares builds, for a repository with `BUILT_DOCKERFILES`.

export const BUILT_DOCKERFILES = ['Dockerfile', 'api/Dockerfile', 'web/Dockerfile', '.devcontainer/Dockerfile'];

export const BUILD_FILES = {
  'scripts/image.sh': `#!/bin/bash
cd "$(dirname "\${BASH_SOURCE[0]}")/.." || exit
FLAGS=(--build-arg A=1 -o type=image,push=true)
for each in api; do (cd $each && docker build "\${FLAGS[@]}" -t "acme/$each:\${TAG:-1}" .); done
`,
  Makefile: `NAMES := $(addprefix image-,api)
define build
\tdocker build -t acme/$(1) $(subst x,y,$(1))
endef
ifdef CI
T += a
endif
all: $(NAMES)
all: T = b
image-%:
\t@$(call build,$*)
`,
  'package.json': '{\n  "scripts": { "image": "docker build web" }\n}\n',
  justfile: `tool := env_var_or_default("TOOL", "podman")
api := justfile_directory() / "api"

[group: 'images']
image stage="run" *rest: lint
    @{{ tool }} build --target {{stage}} {{api}}

web:
    #!/bin/sh
    cd web
    docker build .
`,
  'Taskfile.yml': `version: 3
vars:
  STAGE: '{{.STAGE | default "run"}}'
tasks:
  image:
    dir: api
    cmds:
      - docker build --target {{.STAGE}} {{.CLI_ARGS}} .
      - for: [web]
        cmd: docker build {{.ROOT_DIR}}/{{.ITEM}}
`,
  '.github/workflows/image.yml': `env: { REGISTRY: ghcr.io }
jobs:
  image:
    strategy:
      matrix:
        app: [api, web]
        include: [{ app: api, stage: run }]
    steps:
      - id: meta
        uses: docker/metadata-action@v5
        with: { images: "\${{ env.REGISTRY }}/\${{ github.repository_owner }}/\${{ matrix.app }}" }
      - uses: docker/build-push-action@v6
        with:
          context: \${{ format('./{0}', matrix.app) }}
          target: \${{ matrix.stage || '' }}
          push: \${{ github.event_name != 'pull_request' }}
          tags: \${{ steps.meta.outputs.tags }}
`,
  '.gitlab-ci.yml': `variables: { FILE: $DIR/Dockerfile }
.setup:
  script: [cd $CI_PROJECT_DIR]
.image:
  script:
    - cd web
    - !reference [.setup, script]
    - docker build -f $FILE --target $STAGE .
api:
  extends: .image
  variables: { DIR: api }
  parallel: { matrix: [{ STAGE: [a, b] }] }
`,
  '.circleci/config.yml': `jobs:
  image:
    parameters: { app: { default: api } }
    steps:
      - checkout
      - run:
          working_directory: ~/project/<< parameters.app >>
          command: docker build .
workflows:
  all:
    jobs:
      - image
      - image: { app: web }
      - docker/publish: { image: acme/api, path: api }
`,
  'azure-pipelines.yml': `variables: { file: $(Build.SourcesDirectory)/api/Dockerfile }
jobs:
  - job: image
    steps:
      - task: Docker@2
        inputs: { repository: api, Dockerfile: $(file) }
      - script: docker build -t web:$(Build.BuildId) .
        workingDirectory: web
`,
  'cloudbuild.yaml': `substitutions: { _APP: api }
steps:
  - name: gcr.io/cloud-builders/docker
    args: [build, -t, gcr.io/$PROJECT_ID/$_APP, .]
    dir: \${_APP}
  - name: gcr.io/kaniko-project/executor
    args: [--context=dir:///workspace/web, --dockerfile=/workspace/web/Dockerfile, --no-push]
images: [gcr.io/$PROJECT_ID/api]
`,
  '.drone.yml': `steps:
  - name: publish
    image: plugins/docker
    settings: { repo: acme/api, dockerfile: api/Dockerfile }
  - name: try
    commands: [cd web, docker build .]
`,
  'docker-bake.hcl': `# Shared
variable "STAGE" { default = "" }
function "tag" {
  params = [name]
  result = [for each in split(",", "a,b") : "\${each}/\${name}" if each != "b"]
}
target "_common" {
  args = { A = "1", B = null }
  description = <<-EOT
    "text
  EOT
}
target "app" {
  inherits = ["_common"]
  name = "app-\${item.name}"
  matrix = { item = [{ name = "api" }, { name = "web" }] }
  context = item.name /* beside it */
  target = STAGE != "" ? STAGE : "run"
  tags = tag(item["name"])
  output = [{ type = "registry" }]
}
`,
  'docker-bake.json': `{ "variable": { "APP": { "default": "api" } },
  "target": { "api": { "dockerfile": "\${APP}/Dockerfile", "tags": ["acme/\${APP}"] } } }
`,
  'skaffold.yaml': `apiVersion: skaffold/v4beta1
build:
  artifacts:
    - { image: api, context: api }
    - { image: other, ko: {} }
profiles:
  - name: dev
    build: { artifacts: [{ image: web, docker: { dockerfile: web/Dockerfile, target: dev } }] }
`,
  'fly.toml': 'app = "shop"\n[build]\ndockerfile = "api/Dockerfile"\nbuild-target = "run"\n[build.args]\nA = "1"\n',
  'render.yaml': 'services:\n  - { name: api, runtime: docker, rootDir: api }\n  - { name: web, runtime: node }\n',
  '.devcontainer/devcontainer.json': `// See https://example.test
{
\t/* one */ "name": "a//b",
\t"build": { "dockerfile": "Dockerfile", "context": "..", },
}
`,
  '.goreleaser.yaml': `project_name: shop
dockers:
  - image_templates: ["acme/{{ .ProjectName }}:{{ .Tag }}"]
    build_flag_templates: [--target=run]
`,
};
