import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { count, printDetail, printPrArea, printTraining, timed } from './report.mjs';
import { formOf } from './service.mjs';

export const RANDOM_SPLIT = { testFraction: 0.25, seed: 1234 };

const versionPath = ({ model, version }) => `/v1/models/${model}/versions/${version}`;

/** The kinds of step that the walkthroughs share. Each calls the service and prints what came of it. */
export class Walk {
  constructor(service, folder) {
    this.service = service;
    this.folder = folder;
  }

  /** Keeps every readable row, since the walkthroughs clean in SQL. The service detects the recipe. */
  async ingest(name, files) {
    const [dataset, time] = await timed(
      this.service.runJob(`/v1/datasets?name=${name}&clean=false`, await formOf(files)),
    );
    console.log(`Dataset ${name}: read ${count(dataset.rows.kept)} rows as ${dataset.recipe}, ${time}`);
    return dataset;
  }

  async clean(raw, condition) {
    const name = `${raw.name}-clean`;
    const query = { dataset: raw.name, sql: `select * from data where ${condition}` };
    const [dataset, time] = await timed(this.service.runJob(`/v1/datasets?name=${name}`, query));
    console.log(
      `Dataset ${name}: kept ${count(dataset.rows.kept)} of ${count(raw.rows.kept)} rows in SQL, ${time}`,
    );
    return dataset;
  }

  async query(dataset, sql) {
    const { columns, rows } = await this.service.send(`/v1/datasets/${dataset.name}/query`, { sql });
    console.log(`\n${sql}`);
    for (const row of [columns.map(({ name }) => name), ...rows])
      console.log(`  ${row.map((value) => String(value).padStart(16)).join('')}`);
  }

  async save(label, path, name) {
    const file = join(this.folder, name);
    await pipeline((await this.service.request(path)).body, createWriteStream(file));
    printDetail(label, file);
  }

  plotDataset(dataset, plot, where) {
    const query = where ? `?${new URLSearchParams({ where })}` : '';
    return this.save('plot', `/v1/datasets/${dataset.name}/plots/${plot}.svg${query}`, `${plot}.svg`);
  }

  async train(step, training) {
    const { target, algorithm, params, search } = step;
    const [version, time] = await timed(
      this.service.runJob('/v1/trainings', { ...training, target, algorithm, params, search }),
    );
    printTraining(step, version, time);
    if (step.published?.prArea)
      printPrArea(await this.service.send(`${versionPath(version)}/curves`), step.published.prArea);
    return version;
  }

  plotVersion(version, plot, stem) {
    return this.save('plot', `${versionPath(version)}/plots/${plot}.svg`, `${stem}-${plot}.svg`);
  }

  export(version, format, name) {
    return this.save('exported', `${versionPath(version)}/export?format=${format}`, name);
  }

  /** `rows` is a form of files, or names a dataset. */
  async score({ model, version }, rows) {
    const [scoring, time] = await timed(
      this.service.runJob(`/v1/models/${model}/scorings?version=${version}`, rows),
    );
    const { total, failed } = scoring.rows;
    console.log(
      `\n${model} ${version}, loaded from Blob storage, scored ${count(total - failed)} of ${count(total)} rows, ${time}`,
    );
    printDetail('saved', scoring.location);
  }
}
