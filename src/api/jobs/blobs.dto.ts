import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { z } from 'zod';
import type { Blobs } from '../../jobs/inputs/source-files';
import { propertyOf } from '../openapi/schemas';
import { MatchesSchema } from '../validation/decorators';

const patterns = z.array(z.string().min(1).max(2048)).min(1);

/** In zod, since class-validator cannot describe a union. */
export const blobsSchema: z.ZodType<Blobs> = z
  .union([patterns, z.record(z.string(), z.union([z.string().min(1).max(2048), patterns]))])
  .describe(
    "Names, folders or globs in tipjar's container, or `wasbs://`, `abfss://` and https addresses in its account. An object gives each kind of file its own.",
  )
  .meta({ id: 'Blobs' });

@ApiSchema({ name: 'BlobsRequest' })
export class BlobsDto {
  @ApiProperty(propertyOf(blobsSchema, { required: true }))
  @MatchesSchema(blobsSchema)
  blobs!: Blobs;
}
