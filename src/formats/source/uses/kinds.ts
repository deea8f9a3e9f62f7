export const USE_KINDS = [
  'certificates',
  'time_zones',
  'tmp',
  'passwd',
  'npm_variable',
  'writes',
  'low_port',
  'cgo',
  'libc',
  'program_path',
  'brings_time_zones',
  'brings_certificates',
] as const;

export type UseKind = (typeof USE_KINDS)[number];
