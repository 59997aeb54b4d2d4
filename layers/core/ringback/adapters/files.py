"""Files, in S3."""

from collections.abc import Iterator
from contextlib import contextmanager
from shutil import copyfileobj
from tempfile import TemporaryFile
from typing import BinaryIO

from ringback.adapters.aws import LazyClient
from ringback.services.basics.aws_ports import UploadForm

_DOWNLOAD_SECONDS = 600


class S3Files:
    def __init__(self, bucket: str, *, path_style: bool) -> None:
        self._bucket = bucket
        # Left to itself, boto3 presigns with SigV2 in older regions, and for a host that redirects.
        style = "path" if path_style else "virtual"
        self._s3 = LazyClient("s3", signature_version="s3v4", s3={"addressing_style": style})

    def put(self, path: str, content: BinaryIO) -> None:
        with self._s3() as s3:
            s3.put_object(Bucket=self._bucket, Key=path, Body=content)

    @contextmanager
    def open(self, path: str) -> Iterator[BinaryIO]:
        with TemporaryFile() as copy:
            with self._s3() as s3:
                try:
                    copyfileobj(s3.get_object(Bucket=self._bucket, Key=path)["Body"], copy)
                except s3.exceptions.NoSuchKey:
                    raise FileNotFoundError(path) from None
            copy.seek(0)
            yield copy

    def exists(self, path: str) -> bool:
        with self._s3() as s3:
            listed = s3.list_objects_v2(Bucket=self._bucket, Prefix=path, MaxKeys=1).get("Contents", ())
        return any(entry["Key"] == path for entry in listed)

    def copy(self, source: str, target: str) -> None:
        with self._s3() as s3:
            s3.copy_object(
                Bucket=self._bucket, Key=target, CopySource={"Bucket": self._bucket, "Key": source}
            )

    def delete_folder(self, folder: str) -> None:
        with self._s3() as s3:
            for page in s3.get_paginator("list_objects_v2").paginate(Bucket=self._bucket, Prefix=folder):
                for entry in page.get("Contents", ()):
                    s3.delete_object(Bucket=self._bucket, Key=entry["Key"])

    def upload_form(self, path: str, max_bytes: int, seconds: int) -> UploadForm:
        with self._s3() as s3:
            limit = ["content-length-range", 0, max_bytes]
            form = s3.generate_presigned_post(self._bucket, path, Conditions=[limit], ExpiresIn=seconds)
        return UploadForm(form["url"], form["fields"])

    def download_url(self, path: str, filename: str) -> str:
        request = {
            "Bucket": self._bucket,
            "Key": path,
            "ResponseContentDisposition": f'attachment; filename="{filename}"',
        }
        with self._s3() as s3:
            return str(s3.generate_presigned_url("get_object", request, ExpiresIn=_DOWNLOAD_SECONDS))
