"""`make package` writes a template that CloudFormation takes as it is. `SAM` may name the SAM CLI."""

import io
import os
import subprocess
import zipfile

from samtranslator.yaml_helper import yaml_parse

from ringback_cli.local import Emulator
from ringback_cli.local.template import TEMPLATE_PATH, deploy

CHECKOUT = TEMPLATE_PATH.parent


def test_the_packaged_template_deploys_with_a_kms_key_and_its_code_is_in_the_bucket():
    with Emulator() as aws:
        s3 = aws.client("s3")
        s3.create_bucket(Bucket="packages")
        environment = {name: it for name, it in os.environ.items() if not name.startswith("AWS_")}
        environment |= aws.environment | {"SAM_CLI_TELEMETRY": "0"}
        environment["no_proxy"] = f"127.0.0.1,{os.environ.get('no_proxy', '')}"  # pip may need the proxy.
        environment.setdefault("SAM", str(CHECKOUT / ".venv-sam" / "bin" / "sam"))
        subprocess.run(["make", "package", "BUCKET=packages"], cwd=CHECKOUT, env=environment, check=True)

        packaged = yaml_parse((CHECKOUT / "dist" / "ringback.yaml").read_text())
        key = packaged["Resources"]["HandlersLayer"]["Properties"]["ContentUri"].removeprefix(
            "s3://packages/"
        )
        layer = zipfile.ZipFile(io.BytesIO(s3.get_object(Bucket="packages", Key=key)["Body"].read()))
        assert "python/functions/api/console/index.html" in layer.namelist()

        kms_key = aws.client("kms").create_key()["KeyMetadata"]["Arn"]
        deploy(aws.client, "ringback", packaged, {"KmsKeyArn": kms_key})
        sqs = aws.client("sqs")
        for url in sqs.list_queues()["QueueUrls"]:
            assert (
                sqs.get_queue_attributes(QueueUrl=url, AttributeNames=["All"])["Attributes"]["KmsMasterKeyId"]
                == kms_key
            )
