"""A mock of IBM's Runtime service, for the real client to talk to.

It is modelled on what qiskit-ibm-runtime 0.52.1 sends and accepts, not on the service itself. It
has one device, with the qubits of a fake one, and runs Sampler jobs on Aer without noise. Sessions
and twirling are left out. Older clients ignore its login address, so it refuses them.
"""

import base64
import json
import os
import time
from importlib.metadata import version
from pathlib import Path
from typing import ClassVar
from urllib.parse import parse_qs

from loopback import LoopbackService
from qiskit_aer.primitives import SamplerV2
from qiskit_ibm_runtime import RuntimeDecoder, RuntimeEncoder
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

_DEVICE = "ibm_torino"
_INSTANCE = "crn:v1:bluemix:public:quantum-computing:us-east:a/made-up:instance::"
# The client derives a host of its own from the account's address, unless that has this word in it.
_API = "/experimental"


class MockIBM(LoopbackService):
    backend = f"ibm:{_DEVICE}"
    token = "made-up-token"
    model = FakeManilaV2
    """The fake device whose qubits and gates it reports."""
    routes: ClassVar = {
        "login": "POST /iam/identity/token",
        "search": "POST /search/v3/resources/search",
        "catalog": "GET /catalog/plan",
        "backends": f"GET {_API}/backends",
        "configuration": f"GET {_API}/backends/{_DEVICE}/configuration",
        "properties": f"GET {_API}/backends/{_DEVICE}/properties",
        "status": f"GET {_API}/backends/{_DEVICE}/status",
        "usage": f"GET {_API}/instances/usage",
        "submit": f"POST {_API}/jobs",
        "list": f"GET {_API}/jobs",
        "poll": f"GET {_API}/jobs/(?P<job>[^/]+)",
        "result": f"GET {_API}/jobs/(?P<job>[^/]+)/results",
        "cancel": f"POST {_API}/jobs/(?P<job>[^/]+)/cancel",
    }

    def __enter__(self):
        if tuple(map(int, version("qiskit-ibm-runtime").split(".")[:2])) < (0, 52):
            raise RuntimeError("this mock needs qiskit-ibm-runtime 0.52 or later")
        return super().__enter__()

    @property
    def environment(self):
        """A made-up token, and every address of the client pointed here."""
        return {
            "QISKIT_IBM_TOKEN": self.token,
            "QISKIT_IBM_CHANNEL": "ibm_quantum_platform",
            "QISKIT_IBM_INSTANCE": _INSTANCE,
            "QISKIT_IBM_URL": self.url + _API,
            "IAM_URL": f"{self.url}/iam",
            "GLOBAL_SEARCH_URL": f"{self.url}/search",
            "GLOBAL_CATALOG_URL": f"{self.url}/catalog",
            "IBM_CREDENTIALS_FILE": os.devnull,  # Such a file would outrank the last two.
        }

    def error(self, message):
        return {"errors": [{"message": message}]}

    def carry_out(self, request, job):
        if job is not None:
            return self._about(job, request.route)
        if request.route == "submit":
            return 200, {"id": self.add_job(json.loads(request.body)).id, "backend": _DEVICE}
        if request.route == "list":
            tags = set(request.query.get("tags", []))
            jobs = [j for j in reversed(self.jobs.values()) if tags <= set(j.order.get("tags", []))]
            jobs = [job for job in jobs if job.is_listed()]
            page = jobs[int(request.query.get("offset", [0])[0]) :]
            page = page[: int(request.query.get("limit", [200])[0])]
            return 200, {"jobs": [*map(_summary, page)], "count": len(jobs)}
        key = parse_qs(request.body.decode()).get("apikey")
        if request.route == "login" and key != [self.token]:
            return 400, self.error(f"unknown API key {key}")
        return 200, self._fixed_reply(request.route)

    def _about(self, job, route):
        if route == "poll":
            job.poll()
            return 200, _summary(job)
        if route == "cancel":
            if job.state != "queued":
                return 409, self.error("the job has ended")
            job.state = "cancelled"
        elif job.state == "completed":
            job.fetched, order = True, job.order
            return 200, _PROGRAMS[order["program_id"]](order["params"], int(job.id[4:]))
        return 204, ""

    def _fixed_reply(self, route):
        if route in ("configuration", "properties"):
            name = self.model.conf_filename if route[0] == "c" else self.model.props_filename
            described = json.loads(Path(self.model.dirname, name).read_bytes())
            return described | {"backend_name": _DEVICE}
        now = int(time.time())
        parts = json.dumps({"alg": "none"}), json.dumps({"iat": now, "exp": now + 3600}), "unsigned"
        token = ".".join(base64.urlsafe_b64encode(p.encode()).decode().rstrip("=") for p in parts)
        instance = {"crn": _INSTANCE, "name": "mock", "service_plan_unique_id": "plan", "tags": []}
        return {
            "login": {"access_token": token},
            "search": {"items": [instance | {"doc": {"extensions": {"backends": [_DEVICE]}}}]},
            "catalog": {"metadata": {"pricing": {"type": "paid"}}},
            "backends": {"devices": [{"name": _DEVICE, "status": {"name": "online"}}]},
            "status": {"state": True, "status": "active", "length_queue": 0},
            "usage": {"usage_limit_reached": False},
        }[route]


def _summary(job):
    return {
        "id": job.id,
        "backend": _DEVICE,
        "tags": job.order.get("tags", []),
        "program": {"id": job.order["program_id"]},
        "state": {"status": job.state.capitalize(), "reason": "lost a qubit"},
    }


def _sample(pubs, number):
    """Aer repeats its shots for close seeds, so those of successive jobs lie far apart."""
    return SamplerV2(seed=(number + 1) << 32).run(pubs).result()


def _run_sampler(params, number):
    """The program behind the Sampler of older clients."""
    pubs = json.loads(json.dumps(params["pubs"]), cls=RuntimeDecoder)
    return json.dumps(_sample([tuple(pub) for pub in pubs], number), cls=RuntimeEncoder)


def _run_executor(params, number):
    from ibm_quantum_schemas.common import CompressedTensorModel
    from qiskit_ibm_runtime.quantum_program.params_converters import (
        QUANTUM_PROGRAM_PARAMS_CONVERTERS,
    )

    converter = QUANTUM_PROGRAM_PARAMS_CONVERTERS[params["schema_version"]]
    program = converter.decoder(converter.model(**params))[0]
    pubs = [(item.circuit, item.circuit_arguments, program.shots) for item in program.items]
    data = []
    for pub in _sample(pubs, number):
        bits = {name: array.to_bool_array("little") for name, array in pub.data.items()}
        packed = {name: CompressedTensorModel.from_numpy(bits[name]) for name in bits}
        results = {name: tensor.model_dump(mode="json") for name, tensor in packed.items()}
        data.append({"results": results, "metadata": {}})
    echoed = {key: params["quantum_program"][key] for key in ("passthrough_data", "semantic_role")}
    header = {"schema_version": params["schema_version"], "metadata": {"chunk_timing": []}}
    return json.dumps(header | echoed | {"data": data})


_PROGRAMS = {"sampler": _run_sampler, "executor": _run_executor}
