import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { blobsSchema, type Blobs } from '../../jobs/inputs/source-files';
import { propertyOf } from '../openapi/schemas';
import { MatchesSchema } from '../validation/decorators';

@ApiSchema({ name: 'BlobsRequest' })
export class BlobsDto {
  @ApiProperty(propertyOf(blobsSchema, { required: true }))
  @MatchesSchema(blobsSchema)
  blobs!: Blobs;
}
