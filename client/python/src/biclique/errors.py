"""What a call can fail with. Each message names the cause and the remedy."""

import re

import grpc

from biclique.types import BatchResult


class BicliqueError(Exception):
    """The base of every error that comes from the daemon or the connection."""

    #: Of an `apply` with a batch size: the totals of the batches before the one that failed.
    applied: BatchResult | None = None


class InvalidArgumentError(BicliqueError, ValueError):
    """A name, a time or an option is not allowed."""


class NotFoundError(BicliqueError, LookupError):
    """There is no such graph or vertex."""


class AlreadyExistsError(BicliqueError):
    """The name is taken."""


class LimitError(BicliqueError):
    """The request is over one of the daemon's limits, and changed nothing."""


class ConflictError(BicliqueError):
    """The graph is not at the expected revision or position."""


class PreconditionError(BicliqueError):
    """The graph is not in a state that allows the call."""


class CursorError(BicliqueError):
    """A past revision is no longer kept, or a watch cannot go on and needs `snapshot=True`."""


class AccessError(BicliqueError):
    """The token is missing or unknown, or its role is too low."""


class UnavailableError(BicliqueError, ConnectionError):
    """The daemon is out of reach. A write may have been applied: repeat it with the same id."""


class ShedError(UnavailableError):
    """The daemon broke off the call, this one's fault or another's, to bound its memory."""


class DeadlineError(BicliqueError, TimeoutError):
    """The timeout has passed. A write may have been applied: repeat it with the same id."""


_BY_CODE: dict[grpc.StatusCode, type[BicliqueError]] = {
    grpc.StatusCode.INVALID_ARGUMENT: InvalidArgumentError,
    grpc.StatusCode.NOT_FOUND: NotFoundError,
    grpc.StatusCode.ALREADY_EXISTS: AlreadyExistsError,
    grpc.StatusCode.RESOURCE_EXHAUSTED: LimitError,
    grpc.StatusCode.ABORTED: ConflictError,
    grpc.StatusCode.FAILED_PRECONDITION: PreconditionError,
    grpc.StatusCode.OUT_OF_RANGE: CursorError,
    grpc.StatusCode.UNAUTHENTICATED: AccessError,
    grpc.StatusCode.PERMISSION_DENIED: AccessError,
    grpc.StatusCode.UNAVAILABLE: UnavailableError,
    # A daemon that shuts down cancels the calls that are still open.
    grpc.StatusCode.CANCELLED: UnavailableError,
    grpc.StatusCode.DEADLINE_EXCEEDED: DeadlineError,
}


_LIFT_LIMIT = "lift its limit, in nginx with `client_max_body_size 0`"
#: The flags of the command that a daemon's message may name, and that are keywords here.
_FLAGS = re.compile(r"--(at|by|every|keep|limit|min-left|min-right|min-size|omit|track)(?![\w-])")


def translate(error: grpc.RpcError, address: str) -> BicliqueError:
    kind = _BY_CODE.get(error.code(), BicliqueError)
    message = error.details() or error.code().name
    if kind is LimitError and "RST_STREAM" in message:
        return ShedError("the daemon had no room for all arriving requests (--max-request-memory)")
    if "http2 header with status: 413" in message:
        return LimitError(f"a proxy has refused the size of the call; {_LIFT_LIMIT}")
    if kind is BicliqueError and re.search("RST_STREAM|^Stream removed", message):
        return UnavailableError(
            f"a proxy at {address} has broken off the call ({message}); check that bicliqued is "
            f"running behind it and, for a large call, {_LIFT_LIMIT}"
        )
    if kind is UnavailableError:
        message = (
            f"the daemon at {address} is unavailable ({message}); check that bicliqued is running "
            "there, and that both sides agree on TLS"
        )
    elif kind is DeadlineError:
        message = "the timeout passed; allow more time with Client(timeout=...)"
    elif kind is AccessError:
        message = message.replace("--token-file", "Client(token=...)")
    elif kind is InvalidArgumentError:
        message = _FLAGS.sub(lambda flag: flag[1].replace("-", "_") + "=", message)
    return kind(message)
