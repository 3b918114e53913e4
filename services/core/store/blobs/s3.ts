import { Readable } from 'node:stream';
import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadBucketCommand,
  ListObjectsCommand,
  NoSuchKey,
  S3Client,
} from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { type BlobBackend, MissingBlob } from './backend.js';

export interface S3Access {
  /** Amazon's own if not given. */
  endpoint?: string;
  region: string;
  accessKeyId: string;
  secretAccessKey: string;
}

function connect({ endpoint, region, accessKeyId, secretAccessKey }: S3Access): S3Client {
  // The SDK's notice about its later releases would be the one line of the log that is not JSON.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  return new S3Client({
    endpoint,
    region,
    credentials: { accessKeyId, secretAccessKey },
    forcePathStyle: endpoint !== undefined,
    // Some compatible servers store the SDK's trailing checksums as part of the object. Containers carry their own.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: { connectionTimeout: 5000, socketTimeout: 60_000 },
  });
}

/** `url` is `s3://bucket` or `s3://bucket/folder`. */
export function s3Backend(url: URL, access: S3Access): BlobBackend {
  const client = connect(access);
  const Bucket = url.hostname;
  const folder = decodeURIComponent(url.pathname).replace(/\/*$/, '/').slice(1);
  return {
    async check() {
      await client.send(new HeadBucketCommand({ Bucket }));
    },

    async put(key, chunks) {
      const params = { Bucket, Key: folder + key, Body: Readable.from(chunks, { objectMode: false }) };
      await new Upload({ client, params, partSize: 2 ** 24, queueSize: 2 }).done();
    },

    async *read(key, start, end) {
      const request = new GetObjectCommand({ Bucket, Key: folder + key, Range: `bytes=${start}-${end - 1}` });
      try {
        yield* (await client.send(request)).Body as Readable;
      } catch (error) {
        if ((error as Error).name === 'InvalidRange') return;
        throw error instanceof NoSuchKey ? new MissingBlob() : error;
      }
    },

    async remove(key) {
      await client.send(new DeleteObjectCommand({ Bucket, Key: folder + key }));
    },

    async *list(prefix) {
      let Marker: string | undefined;
      do {
        const page = await client.send(new ListObjectsCommand({ Bucket, Prefix: `${folder}${prefix}/`, Marker }));
        for (const { Key = '', LastModified = new Date() } of page.Contents ?? []) {
          yield { key: Key.slice(folder.length), modified: LastModified };
        }
        Marker = page.IsTruncated ? page.Contents?.at(-1)?.Key : undefined;
      } while (Marker);
    },
  };
}
