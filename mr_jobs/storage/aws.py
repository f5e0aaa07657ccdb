"""Clients for AWS, and what is said when the credentials are at fault."""

from typing import Any

import boto3
import botocore.session
from botocore import exceptions
from botocore.config import Config
from botocore.loaders import create_loader

from mr_jobs.errors import InputError, SocialmrError

_MODELS = create_loader()  # shared, as loading them is most of what a client costs
_GET_CREDENTIALS = "Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE"
_UNUSABLE = (
    exceptions.CredentialRetrievalError,
    exceptions.SSOError,
    exceptions.TokenRetrievalError,
)
_REJECTED = {
    "AuthFailure", "ExpiredToken", "ExpiredTokenException", "InvalidAccessKeyId",
    "InvalidClientTokenId", "InvalidSignatureException", "InvalidToken", "SignatureDoesNotMatch",
    "UnrecognizedClientException",
}  # fmt: skip


def new_session() -> Any:
    """It reads the credentials and settings as they are now."""
    session = botocore.session.get_session()
    session.register_component("data_loader", _MODELS)
    return session


def connect(service: str, region: str | None, endpoint: str | None, attempts: int = 6) -> Any:
    config = Config(retries={"mode": "standard", "total_max_attempts": attempts})
    try:
        session = boto3.Session(botocore_session=new_session())
        return session.client(service, region, endpoint_url=endpoint, config=config)
    except (exceptions.BotoCoreError, ValueError) as error:
        raise InputError(
            f"{error}. Check AWS_PROFILE, ~/.aws, --region and --{service}-endpoint."
        ) from None


def code_of(error: Exception) -> str:
    """AWS's name for a refusal; nothing if AWS gave no answer."""
    return error.response["Error"]["Code"] if isinstance(error, exceptions.ClientError) else ""


def blame_credentials(error: Exception) -> None:
    """Those that expire are no wrong call: the work so far is kept for --resume."""
    if isinstance(error, exceptions.NoCredentialsError):
        raise InputError(f"No AWS credentials were found. {_GET_CREDENTIALS}.") from None
    if isinstance(error, _UNUSABLE) or code_of(error) in _REJECTED:
        raise SocialmrError(
            f"The AWS credentials are wrong or have expired ({code_of(error) or error}). "
            f"{_GET_CREDENTIALS}, or log in again."
        ) from None
