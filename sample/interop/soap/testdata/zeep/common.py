"""What the zeep programs share. Each takes a WSDL, a SOAP version and, to override the WSDL's, an address."""
import sys
from urllib.parse import urlsplit

import requests
import zeep
from requests.adapters import HTTPAdapter

WSDL, VERSION, *ADDRESS = sys.argv[1:]
IS_SOAP12 = VERSION == "1.2"


class OneServerAdapter(HTTPAdapter):
    """Refuses all but the test's server, since zeep downloads any schema that a WSDL imports."""

    def send(self, request, **options):
        server = urlsplit(ADDRESS[0] if ADDRESS else WSDL)
        if urlsplit(request.url).netloc != server.netloc:
            raise RuntimeError(f"refused to fetch {request.url}")
        return super().send(request, **options)


def connect(namespace, name):
    """Returns the client and the service's port for the SOAP version."""
    session = requests.Session()
    session.trust_env = False
    session.mount("http://", OneServerAdapter())
    session.mount("https://", OneServerAdapter())
    client = zeep.Client(WSDL, transport=zeep.Transport(session=session))
    port = name + ("Soap12" if IS_SOAP12 else "Soap")
    if ADDRESS:
        return client, client.create_service(f"{{{namespace}}}{port}", ADDRESS[0])
    return client, client.bind(name, port)


def check(got, want):
    got = zeep.helpers.serialize_object(got, dict)
    if got != want:
        raise AssertionError(f"got {got!r}, want {want!r}")


def fault_of(operation, *args, **options):
    try:
        result = operation(*args, **options)
    except zeep.exceptions.Fault as fault:
        return fault
    raise AssertionError(f"got {result!r}, want a fault")
