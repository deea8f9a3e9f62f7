// The shape of what is known about a package. The tables beside this file hold facts from each package's own docs and metadata.

export const DEPENDENCY_NEED_KINDS = ['binary', 'shared_library', 'data'] as const;
export const NATIVE_TIES = ['libc', 'abi'] as const;
export const DEPENDENCY_BRINGS = ['certificates', 'time_zones'] as const;

export interface SystemNeed {
  kind: (typeof DEPENDENCY_NEED_KINDS)[number];
  name: string;
  advice: string;
}

/** Every entry whose conditions hold applies to a package. */
export interface Entry {
  /** With spaces between. Java's are `group:artifact`. */
  names: string;
  /** From this version on, and below that one. A range that may lie on either side meets neither condition. */
  from?: string;
  below?: string;
  /** One of these Cargo features or Python extras, with spaces between. `default` is Cargo's default set. */
  withFeature?: string;
  withoutFeature?: string;
  needs?: SystemNeed[];
  native?: (typeof NATIVE_TIES)[number];
  brings?: (typeof DEPENDENCY_BRINGS)[number];
}

const withHint = (advice: string, hint?: string) => (hint === undefined ? advice : `${hint} ${advice}`);

export const program = (name: string, hint?: string): SystemNeed => ({
  kind: 'binary',
  name,
  advice: withHint(`Copy ${name} and its libraries into the image, or use a base that has it.`, hint),
});

export const library = (name: string, hint?: string): SystemNeed => ({
  kind: 'shared_library',
  name,
  advice: withHint(
    `Copy ${name} and what it loads from a build stage of the same system, or use a base that has it.`,
    hint,
  ),
});

export const BROWSER: SystemNeed = {
  kind: 'binary',
  name: 'chromium',
  advice: 'A browser needs dozens of libraries, and fonts. Run it in a container of its own and connect to it.',
};

export const FONTS: SystemNeed = {
  kind: 'data',
  name: 'fonts',
  advice: 'To draw text, copy the fonts in use and /etc/fonts into the image.',
};

export const timeZones = (hint: string): SystemNeed => ({
  kind: 'data',
  name: 'time_zones',
  advice: withHint('Or copy /usr/share/zoneinfo into the image.', hint),
});
