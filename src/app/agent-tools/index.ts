// The tools for coding agents, defined once: the MCP server and the editor both offer these.
import { z } from 'zod';
import { UserError } from '../../contract/errors';
import { category } from '../../contract/finding';
import { severity } from '../../contract/measures';
import { probes } from '../../probes';
import { boundedJson, MOST_ITEMS } from '../../report/bounded';
import { freshnessFacts, overview } from '../../report/overview';
import { currentContext, type AskOptions } from '../current';
import { answerContainers, answerFile, answerFindings, answerSearch } from './answers';

export type { AskOptions };

export interface AgentTool {
  name: string;
  title: string;
  description: string;
  inputSchema: z.ZodObject;
  /** No answer is longer. */
  mostCharacters: number;
  /** Nor is a list in it, where fewer than usual are enough. */
  mostItems?: number;
  answer(input: unknown, options: AskOptions): Promise<object>;
}

const defineTool = <Schema extends z.ZodObject>(
  tool: Omit<AgentTool, 'inputSchema' | 'answer'> & {
    inputSchema: Schema;
    answer: (input: z.output<Schema>, options: AskOptions) => Promise<object>;
  },
): AgentTool => tool;

const text = z.string().max(4096);

export const AGENT_TOOLS: readonly AgentTool[] = [
  defineTool({
    name: 'repo_overview',
    title: 'Repository overview',
    description:
      'Call this first in an unfamiliar repository. Gives its gravest security and Dockerfile findings, the images that it ships as, its services, owners, conventions and architecture decisions, and what was not checked.',
    inputSchema: z.strictObject({}),
    mostCharacters: 8000,
    mostItems: 15,
    answer: async (_input, options) => overview(await currentContext(options)),
  }),
  defineTool({
    name: 'file_context',
    title: 'File context',
    description:
      'Call this before or after editing a file. Gives its owners, the images that it is copied into (compiled sources are in none), its findings and the scanners that read it, the lines that no test runs, the conventions that apply to it, and the decisions and notes that mention it.',
    inputSchema: z.strictObject({ path: text.min(1).describe('A file, relative to the root of the repository.') }),
    mostCharacters: 8000,
    answer: answerFile,
  }),
  defineTool({
    name: 'list_findings',
    title: 'List findings',
    description:
      'Lists findings, gravest first: risky code, secrets, Dockerfile problems, vulnerable packages and broken conventions. To check your own edits, pass since: "HEAD". For the next page, pass the answer\'s next_offset as offset.',
    inputSchema: z.strictObject({
      severity: severity.default('low').describe('This severity or worse.'),
      path: text.optional().describe('A file or a folder, relative to the root of the repository. Not a pattern.'),
      category: category
        .optional()
        .describe('The kind of problem. "breaks": the image does not build, start or pass its health check.'),
      rule: text.optional().describe('A rule id, as findings give it.'),
      probe: z
        .enum(probes.map(({ name }) => name))
        .optional()
        .describe('The probe that reported them.'),
      owner: text.optional().describe('An owner in CODEOWNERS, such as @shop/api.'),
      shipped: z.boolean().optional().describe('True for files that end up in an image, false for the others.'),
      since: text.optional().describe('A git ref. Only the findings that it does not have are listed.'),
      include_accepted: z.boolean().default(false).describe('Also list the findings that an exception covers.'),
      offset: z.int().min(0).default(0).describe('How many to pass over.'),
      limit: z.int().min(1).default(20).describe(`How many to list. A page holds ${MOST_ITEMS} at most.`),
    }),
    mostCharacters: 16_000,
    answer: (input, options) => answerFindings({ ...input, limit: Math.min(input.limit, MOST_ITEMS) }, options),
  }),
  defineTool({
    name: 'container_facts',
    title: 'Container facts',
    description:
      'How an image is built and run: its role, base, end of life, user, command and ports, its findings, and whether it can move to a minimal or distroless base, with each need and its replacement. It uses a stored trace if there is one, and never builds or runs an image.',
    inputSchema: z.strictObject({
      path: text
        .optional()
        .describe(
          "An image's id, a Dockerfile, or a folder of them. Without it: the main one, and a list of the rest.",
        ),
    }),
    mostCharacters: 12_000,
    answer: answerContainers,
  }),
  defineTool({
    name: 'search_docs',
    title: 'Search decisions and notes',
    description:
      "Searches the architecture decision records, the team's notes and any documentation that the user has opted in, by keywords. Use it to learn why something is as it is. It does not search source code or the README.",
    inputSchema: z.strictObject({
      query: text.trim().min(1).describe('A few keywords.'),
      limit: z.int().min(1).default(8).describe('How many results to give.'),
    }),
    mostCharacters: 8000,
    answer: answerSearch,
  }),
  defineTool({
    name: 'freshness',
    title: 'Freshness of the evidence',
    description:
      'Which evidence is fresh, stale, failed or skipped, with the reason and the remedy. Every tool rescans changed files by itself; coverage reports and container traces can only be renewed by the user.',
    inputSchema: z.strictObject({}),
    mostCharacters: 8000,
    answer: async (_input, options) => freshnessFacts(await currentContext(options)),
  }),
];

/** One tool's answer, as redacted JSON within its size. Rejects with a `UserError` that the agent can act on. */
export async function answerTool(name: string, input: unknown, options: AskOptions): Promise<string> {
  const tool = AGENT_TOOLS.find((each) => each.name === name);
  if (!tool) throw new UserError(`Unknown tool. The tools are: ${AGENT_TOOLS.map((each) => each.name).join(', ')}.`);
  const parsed = tool.inputSchema.safeParse(input ?? {});
  if (!parsed.success) throw new UserError(`${name}: ${z.prettifyError(parsed.error)}`);
  return boundedJson(await tool.answer(parsed.data, options), tool.mostCharacters, tool.mostItems);
}
