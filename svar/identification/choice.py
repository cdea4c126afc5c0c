"""Which method identifies the shock."""

from dataclasses import dataclass

from svar.errors import require_choice
from svar.identification.recursive import Recursive
from svar.identification.scheme import Scheme

SCHEMES = {"recursive": Recursive}


@dataclass(frozen=True)
class Identification:
    """The assumption that tells the shock from the other errors."""

    method: str = "recursive"

    def __post_init__(self) -> None:
        require_choice("identification", self.method, tuple(SCHEMES))


def scheme_for(identification: Identification) -> Scheme:
    return SCHEMES[identification.method]()
