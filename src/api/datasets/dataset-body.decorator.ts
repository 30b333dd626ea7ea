import { applyDecorators } from '@nestjs/common';
import { ApiExtraModels, getSchemaPath } from '@nestjs/swagger';
import { generatedTripsCsv } from '../../data/recipes/taxi/generate';
import { BlobsDto } from '../jobs/blobs.dto';
import { ApiUpload } from '../jobs/job.decorators';
import { DatasetQueryDto, DatasetsDto, LoggedRowsDto } from './datasets.dto';

const references = [BlobsDto, DatasetQueryDto, DatasetsDto, LoggedRowsDto];

/** Describes the bodies from which a dataset can be made. */
export function ApiDatasetBody(): MethodDecorator {
  return applyDecorators(
    ApiExtraModels(...references),
    ApiUpload({
      fields: {
        file: 'Files for the taxi and table recipes.',
        flights: "The flights recipe's BTS files.",
        weather: "The flights recipe's NOAA files.",
        stations: "The flights recipe's map from airports to weather stations.",
      },
      json: {
        schema: { oneOf: references.map((dto) => ({ $ref: getSchemaPath(dto) })) },
        examples: {
          'the files of a dataset': { value: { blobs: ['datasets/trips/'] } },
          'a query': { value: { dataset: 'trips', sql: "select * from data where payment_type = 'CRD'" } },
          'other datasets': { value: { datasets: ['trips'] } },
        },
      },
      csvExample: generatedTripsCsv(40, 1),
    }),
  );
}
