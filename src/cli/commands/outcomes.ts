import { Command } from 'commander';
import type { OutcomesReceipt } from '../../api/performance/performance.dto';
import { fileBody } from '../connection/bodies';
import { route } from '../connection/service';
import { printWarnings } from '../output/streams';
import { countOf } from '../output/text';
import { defineCommand, type Context } from './define-command';
import { modelArgument, readQuery, withReadOptions, type ReadFlags } from './options';

async function sendOutcomes(
  { flags, inputs, connect, print }: Context<ReadFlags>,
  model: string,
  name: string,
): Promise<void> {
  const body = await fileBody(await inputs.findOne(name));
  await connect(async (service) => {
    const path = route`/v1/models/${model}/outcomes`;
    const receipt = await service.call<OutcomesReceipt>('POST', path, { query: readQuery(flags), body });
    if (!flags.json) await printWarnings(receipt.warnings);
    await print(receipt, () => [
      `Stored ${countOf(receipt.accepted, 'outcome')} for ${receipt.models.join(' and ')}.`,
    ]);
  });
}

const command = new Command('outcomes')
  .description('report what really happened to logged predictions')
  .addArgument(modelArgument())
  .argument('<file>', 'rows with prediction_id and the target; - is standard input');

export const outcomesCommand = defineCommand(withReadOptions(command), sendOutcomes);
