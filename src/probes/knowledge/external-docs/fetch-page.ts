import { errorCode } from '../../../contract/errors';
import { describeLimit } from '../../../engine/repository/file';
import { htmlToMarkdown } from '../../../formats/documents/html-text';
import { decodeText } from '../../../formats/text';
import { DOCUMENT_MAX_BYTES, type Settings } from './settings';

const MOST_REDIRECTS = 5;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);

export interface PageProblem {
  code: string;
  cause: string;
  /** No server was reached, so asking again troubles nobody. */
  isTransient: boolean;
}

class Refusal extends Error {
  constructor(
    readonly code: string,
    cause: string,
  ) {
    super(cause);
  }
}

function isAllowed({ protocol, hostname, port }: URL, allowedHosts: readonly string[]): boolean {
  return allowedHosts.some((entry) => {
    const [, host = '', allowedPort] = /^(.*?)(?::(\d+))?$/.exec(entry.toLowerCase()) ?? [];
    const isHost = host.startsWith('*.') ? hostname.endsWith(host.slice(1)) : hostname === host;
    return isHost && (allowedPort === undefined || allowedPort === (port || (protocol === 'https:' ? '443' : '80')));
  });
}

function checked(address: string, from: URL | undefined, allowedHosts: readonly string[]): URL {
  const lead = from ? 'it redirects to an address that' : 'the address';
  const url = URL.canParse(address, from?.href) ? new URL(address, from) : undefined;
  if (!url || !/^https?:$/.test(url.protocol))
    throw new Refusal('external_url_invalid', `${lead} is not an http:// or https:// URL`);
  if (url.username || url.password)
    throw new Refusal('external_url_invalid', `${lead} holds a user name or a password`);
  if (isAllowed(url, allowedHosts)) return url;
  const cause = `${from ? `it redirects to ${url.host}, which` : url.host} is not in external_docs.allowed_hosts`;
  throw new Refusal('external_host_not_allowed', cause);
}

async function follow(address: string, { allowedHosts }: Settings, signal: AbortSignal): Promise<Response> {
  let url = checked(address, undefined, allowedHosts);
  for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
    const headers = { accept: 'text/markdown, text/html;q=0.9, text/plain;q=0.8' };
    const response = await fetch(url, { redirect: 'manual', headers, signal });
    const location = response.headers.get('location');
    if (!REDIRECTS.has(response.status) || location === null) return response;
    await response.body?.cancel();
    url = checked(location, url, allowedHosts);
  }
  throw new Refusal('external_fetch_failed', `it redirects more than ${MOST_REDIRECTS} times`);
}

/** Counted as it arrives and after decompression, since Content-Length may be absent or wrong. */
async function readBody({ body }: Response): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    size += chunk.length;
    if (size > DOCUMENT_MAX_BYTES)
      throw new Refusal('external_too_large', `it is ${describeLimit(DOCUMENT_MAX_BYTES)}`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function decode(bytes: Buffer, type: string): string | null {
  const charset = /charset="?([\w-]+)/.exec(type)?.[1];
  try {
    return decodeText(charset ? Buffer.from(new TextDecoder(charset).decode(bytes)) : bytes);
  } catch {
    return decodeText(bytes);
  }
}

async function download(address: string, settings: Settings, signal: AbortSignal): Promise<string> {
  const response = await follow(address, settings, signal);
  if (!response.ok) throw new Refusal('external_fetch_failed', `the server answered ${response.status}`);
  const type = response.headers.get('content-type')?.toLowerCase() ?? '';
  const text = /^(text\/|application\/(xhtml|octet-stream)|$)/.test(type)
    ? decode(await readBody(response), type)
    : null;
  if (text === null) throw new Refusal('external_not_text', 'it is not Markdown, text or HTML');
  return type.includes('html') ? htmlToMarkdown(text) : text;
}

/** A page as Markdown. Every hop is checked against the allowed hosts before it is contacted. Rejects only when cancelled. */
export async function fetchPage(
  address: string,
  settings: Settings,
  signal?: AbortSignal,
): Promise<string | PageProblem> {
  signal?.throwIfAborted();
  const stop = new AbortController();
  const abort = () => stop.abort();
  const timer = setTimeout(abort, settings.seconds * 1000);
  signal?.addEventListener('abort', abort);
  try {
    return await download(address, settings, stop.signal);
  } catch (error) {
    signal?.throwIfAborted();
    if (error instanceof Refusal) return { code: error.code, cause: error.message, isTransient: false };
    const reason = errorCode((error as Error).cause);
    if (stop.signal.aborted || reason === 'UND_ERR_CONNECT_TIMEOUT')
      return { code: 'external_timeout', cause: `it took longer than ${settings.seconds} s`, isTransient: false };
    const isTransient = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|ENETUNREACH|EHOSTUNREACH)$/.test(reason ?? '');
    return {
      code: 'external_fetch_failed',
      cause: `the connection failed${reason ? ` (${reason})` : ''}`,
      isTransient,
    };
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
    abort();
  }
}
