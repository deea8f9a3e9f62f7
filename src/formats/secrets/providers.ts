export interface Provider {
  rule: string;
  /** Completes "This looks like …". */
  label: string;
  pattern: RegExp;
  /** Made to be shipped to browsers or used in a sandbox, so a copy in the source does limited harm. */
  isLowRisk?: true;
}

/** Token shapes that their issuers publish. None has a capture group: they are joined into one search. */
export const PROVIDERS: readonly Provider[] = [
  { rule: 'aws-access-key', label: 'an AWS access key', pattern: /A[KS]IA[A-Z0-9]{16}/ },
  { rule: 'github-token', label: 'a GitHub token', pattern: /gh[pousr]_[A-Za-z0-9]{36,255}|github_pat_\w{60,255}/ },
  {
    rule: 'gitlab-token',
    label: 'a GitLab token',
    pattern: /gl(?:pat|ptt|dt|rt)-[\w-]{20,300}(?:\.[a-z\d]{2}\.[a-z\d]{9})?/,
  },
  { rule: 'slack-token', label: 'a Slack token', pattern: /(?:xox[abeprs]|xapp)-\d[A-Za-z0-9-]{20,250}/ },
  {
    rule: 'slack-webhook',
    label: 'a Slack webhook address',
    pattern: /hooks\.slack\.com\/services\/T[A-Z0-9]{8,12}\/B[A-Z0-9]{8,12}\/[A-Za-z0-9]{24}/,
  },
  { rule: 'stripe-key', label: 'a live Stripe key', pattern: /[sr]k_live_[A-Za-z0-9]{20,250}/ },
  { rule: 'stripe-test-key', label: 'a Stripe test key', pattern: /[sr]k_test_[A-Za-z0-9]{20,250}/, isLowRisk: true },
  { rule: 'google-api-key', label: 'a Google API key', pattern: /AIza[\w-]{35}/, isLowRisk: true },
  { rule: 'google-oauth-secret', label: 'a Google OAuth client secret', pattern: /GOCSPX-[\w-]{28}/ },
  { rule: 'npm-token', label: 'an npm token', pattern: /npm_[A-Za-z0-9]{36}/ },
  { rule: 'pypi-token', label: 'a PyPI token', pattern: /pypi-AgE[\w-]{60,500}/ },
  { rule: 'docker-hub-token', label: 'a Docker Hub token', pattern: /dckr_[po]at_[\w-]{27,40}/ },
  { rule: 'anthropic-key', label: 'an Anthropic API key', pattern: /sk-ant-[a-z]{3,5}\d\d-[\w-]{40,200}/ },
  {
    rule: 'openai-key',
    label: 'an OpenAI API key',
    pattern: /sk-(?:(?:proj|svcacct|admin)-[\w-]{40,200}|[A-Za-z0-9]{20}T3BlbkFJ[A-Za-z0-9]{20})/,
  },
  { rule: 'sendgrid-key', label: 'a SendGrid key', pattern: /SG\.[\w-]{22}\.[\w-]{43}/ },
  { rule: 'hugging-face-token', label: 'a Hugging Face token', pattern: /hf_[A-Za-z0-9]{34}/ },
  { rule: 'digitalocean-token', label: 'a DigitalOcean token', pattern: /do[opr]_v1_[a-f\d]{64}/ },
  { rule: 'shopify-token', label: 'a Shopify token', pattern: /shp(?:at|ca|pa|ss)_[a-fA-F\d]{32}/ },
  { rule: 'vault-token', label: 'a Vault token', pattern: /hv[sb]\.[\w-]{24,300}/ },
  { rule: 'age-key', label: 'an age private key', pattern: /AGE-SECRET-KEY-1[A-Z0-9]{58}/ },
  {
    rule: 'json-web-token',
    label: 'a signed JSON Web Token',
    pattern: /eyJ[\w-]{10,2000}\.eyJ[\w-]{10,8000}\.[\w-]{20,2000}/,
    isLowRisk: true,
  },
];
