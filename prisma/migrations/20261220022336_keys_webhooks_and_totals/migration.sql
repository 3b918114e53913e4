-- AlterTable
ALTER TABLE "projects" ADD COLUMN     "webhook_secret" TEXT;

-- AlterTable
ALTER TABLE "runs" ADD COLUMN     "webhook" TEXT,
ADD COLUMN     "webhook_due_at" TIMESTAMPTZ(3),
ADD COLUMN     "webhook_status" TEXT,
ADD COLUMN     "webhook_tries" INTEGER NOT NULL DEFAULT 0;

-- CreateTable
CREATE TABLE "api_keys" (
    "id" TEXT NOT NULL,
    "project_id" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "name" TEXT,
    "read_only" BOOLEAN NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "revoked_at" TIMESTAMPTZ(3),

    CONSTRAINT "api_keys_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "run_totals" (
    "project_id" TEXT NOT NULL,
    "method" TEXT NOT NULL,
    "outcome" TEXT NOT NULL,
    "bucket" INTEGER NOT NULL,
    "count" BIGINT NOT NULL,
    "seconds" DOUBLE PRECISION NOT NULL,

    CONSTRAINT "run_totals_pkey" PRIMARY KEY ("project_id","method","outcome","bucket")
);

-- CreateIndex
CREATE UNIQUE INDEX "api_keys_hash_key" ON "api_keys"("hash");

-- CreateIndex
CREATE INDEX "runs_webhook_due_at_idx" ON "runs"("webhook_due_at");

-- AddForeignKey
ALTER TABLE "api_keys" ADD CONSTRAINT "api_keys_project_id_fkey" FOREIGN KEY ("project_id") REFERENCES "projects"("id") ON DELETE RESTRICT ON UPDATE CASCADE;
