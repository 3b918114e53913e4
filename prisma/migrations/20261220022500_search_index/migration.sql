-- AlterTable
ALTER TABLE "datasets" ADD COLUMN "index_blob" TEXT;
