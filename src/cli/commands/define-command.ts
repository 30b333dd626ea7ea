import { Command, Option } from 'commander';
import { asDiskFull, messageOf, TipjarError } from '../../common/errors';
import { withService, type ConnectionFlags } from '../connection/connect';
import type { Service } from '../connection/service';
import { exitCodeOf, exitCodes, type ExitCode } from '../exit-codes';
import { InputFiles } from '../input-files';
import { showStatus } from '../output/status-line';
import { printJson, printLines, printNotes } from '../output/streams';
import { stopSignal } from '../stop-signal';

export interface CommonFlags extends ConnectionFlags {
  json?: boolean;
}

export interface Context<Flags> {
  flags: Flags & CommonFlags;
  inputs: InputFiles;
  /** Call it once the arguments have been checked: without `--url` it opens storage. */
  connect: (run: (service: Service) => Promise<void>) => Promise<void>;
  /** Prints the value under `--json`, and else the lines. */
  print: (value: unknown, lines: () => string[] | Promise<string[]>) => Promise<void>;
}

const MAX_FIELD_ERRORS = 10;

function describeError(thrown: unknown): string[] {
  const error = asDiskFull(thrown) ?? thrown;
  const message = messageOf(error);
  const details = (error instanceof TipjarError ? (error.errors ?? []) : [])
    .filter((each) => !message.includes(each.message))
    .slice(0, MAX_FIELD_ERRORS)
    .map(({ row, field, message }) => `  ${row === undefined ? '' : `row ${row}, `}${field}: ${message}`);
  return [`tipjar: ${message}`, ...details];
}

async function reportFailure(error: unknown, stop: AbortSignal): Promise<ExitCode> {
  showStatus('');
  if (stop.aborted) return exitCodes.interrupted;
  // The reader has all that it wants, as after `| head`.
  if ((error as NodeJS.ErrnoException).code === 'EPIPE') return exitCodes.success;
  await printNotes(describeError(error));
  return exitCodeOf(error);
}

/** Gives a command what all that call a service share: the flags, the handling of Ctrl-C and the exit codes. */
export function defineCommand<Flags, Arguments extends unknown[]>(
  command: Command,
  action: (context: Context<Flags>, ...args: Arguments) => Promise<void>,
): Command {
  return command
    .optionsGroup('Service and output:')
    .addOption(
      new Option('--url <url>', 'a running service (TIPJAR_URL); its key goes in TIPJAR_API_KEY').conflicts(
        'dataDir',
      ),
    )
    .option('--data-dir <folder>', 'work alone on this folder (TIPJAR_DATA_DIR; default .tipjar)')
    .option('--json', 'print the result as JSON')
    .showHelpAfterError(`See tipjar ${command.name()} --help.`)
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? exitCodes.success : exitCodes.badInput))
    .action(async () => {
      // A failed write is reported to its caller, and would otherwise also be thrown from here.
      for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
      const stop = stopSignal();
      const flags = command.opts<Flags & CommonFlags>();
      const context: Context<Flags> = {
        flags,
        inputs: new InputFiles(stop),
        connect: (run) => withService(flags, stop, run),
        print: async (value, lines) => (flags.json ? printJson(value) : printLines(await lines())),
      };
      try {
        await action(context, ...(command.processedArgs as Arguments));
      } catch (error) {
        process.exitCode = await reportFailure(error, stop);
      } finally {
        await context.inputs.close();
      }
    });
}
