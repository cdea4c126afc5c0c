"""The scheme that carries out each method."""

from svar.identification.blanchard_perotti import BlanchardPerotti
from svar.identification.choice import Identification
from svar.identification.internal import Internal
from svar.identification.proxy import Proxy
from svar.identification.recursive import Recursive
from svar.identification.scheme import Scheme

SCHEMES: dict[str, type[Scheme]] = {
    "recursive": Recursive,
    "blanchard-perotti": BlanchardPerotti,
    "proxy": Proxy,
    "internal": Internal,
}


def scheme_for(identification: Identification, variables: tuple[str, ...]) -> Scheme:
    """`variables` are the panel's, so without an internal instrument."""
    return SCHEMES[identification.method](identification, variables)
