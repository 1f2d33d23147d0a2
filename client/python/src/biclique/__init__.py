"""The client of bicliqued. Start with `Client`, or with `local`."""

from biclique import aio
from biclique._local import local
from biclique.answers import Cover, CoverGroup, Rule
from biclique.client import Client
from biclique.errors import (
    AccessError,
    AlreadyExistsError,
    BicliqueError,
    ConflictError,
    CursorError,
    DeadlineError,
    InvalidArgumentError,
    LimitError,
    NotFoundError,
    PreconditionError,
    UnavailableError,
)
from biclique.forms import baskets, file, matrix
from biclique.frames import astype, to_frame
from biclique.graph import Graph
from biclique.types import (
    BatchResult,
    Biclique,
    Change,
    ChangedBiclique,
    Clique,
    Core,
    Cursor,
    GraphInfo,
    Group,
    Maximum,
    Member,
    PartialBiclique,
    Ring,
    RingEvent,
    Sizes,
    Stats,
)
from biclique.watch import Watch

__all__ = [
    "AccessError",
    "AlreadyExistsError",
    "BatchResult",
    "Biclique",
    "BicliqueError",
    "Change",
    "ChangedBiclique",
    "Client",
    "Clique",
    "ConflictError",
    "Core",
    "Cover",
    "CoverGroup",
    "Cursor",
    "CursorError",
    "DeadlineError",
    "Graph",
    "GraphInfo",
    "Group",
    "InvalidArgumentError",
    "LimitError",
    "Maximum",
    "Member",
    "NotFoundError",
    "PartialBiclique",
    "PreconditionError",
    "Ring",
    "RingEvent",
    "Rule",
    "Sizes",
    "Stats",
    "UnavailableError",
    "Watch",
    "aio",
    "astype",
    "baskets",
    "file",
    "local",
    "matrix",
    "to_frame",
]
