"""Connect to a Dask scheduler, or say promptly why not."""

import asyncio
from typing import Any

from distributed import Client, Security
from distributed.comm import connect, get_address_host_port

from auction.base.errors import InputError
from auction.base.text import quoted


def connected(address: str, seconds: float, place: str) -> Any:
    """A client of the scheduler at `address`. `place` is what errors call the address.

    The scheduler is greeted first, since a `Client` waits for ever on a port that is open but
    silent, such as the dashboard's, and one that failed to start hangs as it is collected.
    """
    try:
        if not 0 < get_address_host_port(address)[1] < 2**16:
            raise ValueError("the port must be from 1 to 65535")
        if asyncio.run(asyncio.wait_for(_is_scheduler(address), seconds)):
            return Client(address, timeout=seconds, set_as_default=False)
    except OSError:
        pass
    except (ValueError, TypeError, RuntimeError) as error:
        cause = f"{quoted(address)} is not an address such as tcp://HOST:8786: {error}"
        raise InputError(cause, place) from None
    cause = f"no Dask scheduler answers at {quoted(address)}; 'dask scheduler' starts one"
    raise InputError(cause, place)


async def _is_scheduler(address: str) -> bool:
    comm = await connect(address, **Security().get_connection_args("client"))
    try:
        await comm.write({"op": "identity", "reply": True})
        return (await comm.read()).get("type") == "Scheduler"
    finally:
        await comm.close()
