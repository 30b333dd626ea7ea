import { rm } from 'node:fs/promises';
import { Inject, Injectable } from '@nestjs/common';
import type { Settings } from '../../common/settings';
import type { InputOf, Job, JobKind } from '../../jobs/queue/job';
import { JobQueue } from '../../jobs/queue/job-queue';
import { SETTINGS } from '../core/tokens';
import { identify, type JobRequest } from './job-request';
import { digestFiles, receiveUpload, type Upload } from './upload';

/** Starts the jobs whose request brings files, or JSON that says where the files are. */
@Injectable()
export class UploadsService {
  constructor(
    private readonly queue: JobQueue,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  /** `query` identifies a repeated request. `toInput` may refuse the upload, which is then removed. */
  async submit<Kind extends JobKind>(
    kind: Kind,
    request: JobRequest,
    query: object,
    toInput: (upload: Upload) => Promise<InputOf<Kind>>,
  ): Promise<Job> {
    if (!request.idempotencyKey) await this.queue.requireCapacity();
    const uploadFolder = await this.queue.newUploadFolder();
    let submission;
    try {
      const upload = await receiveUpload(request.body, uploadFolder, this.settings.limits);
      const content = request.idempotencyKey && (upload.reference ?? (await digestFiles(upload.files)));
      submission = {
        input: await toInput(upload),
        files: upload.files,
        idempotency: identify(request, query, content),
      };
    } catch (error) {
      await rm(uploadFolder, { recursive: true, force: true });
      throw error;
    }
    return this.queue.submit({ kind, actor: request.actor, uploadFolder, ...submission });
  }
}
