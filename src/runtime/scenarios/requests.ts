import type { Request } from './settings';

export const DEFAULT_REQUESTS: Record<'smoke_test' | 'healthcheck' | 'error_path', Request[]> = {
  smoke_test: [{ path: '/' }],
  healthcheck: [],
  error_path: [
    { path: '/codegenie-no-such-page' },
    { method: 'POST', path: '/', headers: { 'Content-Type': 'application/json' }, body: '{"broken' },
  ],
};

export function httpText({ method = 'GET', path, headers = {}, body }: Request, port: number): string {
  const given = Object.entries(headers).map(([name, value]) => [name.toLowerCase(), String(value)] as const);
  const length = body === undefined ? [] : [['content-length', String(Buffer.byteLength(body))] as const];
  const all = new Map([['host', `localhost:${port}`], ...given, ...length, ['connection', 'close']]);
  const lines = [...all].map(([name, value]) => `${name}: ${value.trim()}\r\n`);
  return `${method.toUpperCase()} ${path} HTTP/1.1\r\n${lines.join('')}\r\n${body ?? ''}`;
}
