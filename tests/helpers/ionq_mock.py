"""A loopback stand-in for IonQ's job service, modelled on what qiskit-ionq sends and reads.

The client cannot list jobs, so that route follows IonQ's API reference, with very short pages.
"""

import json
from typing import ClassVar

from loopback import LoopbackService
from qiskit import QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Statevector

_STATES = {"queued": "ready", "cancelled": "canceled"}
_PAGE = 2
_GATES = get_standard_gate_name_mapping()
_ALIASES = {"not": "x", "cnot": "x", "si": "sdg", "ti": "tdg", "v": "sx", "vi": "sxdg"}


def probabilities(steps, qubits):
    circuit = QuantumCircuit(qubits)
    for step in steps:
        gate = _GATES[_ALIASES.get(step["gate"], step["gate"])].to_mutable()
        if "rotation" in step:
            gate.params = [step["rotation"]]
        controls = step.get("controls", [])
        circuit.append(
            gate.control(len(controls)) if controls else gate, controls + step["targets"]
        )
    used = sorted({circuit.find_bit(q).index for step in circuit.data for q in step.qubits})
    narrow = QuantumCircuit(len(used))
    for step in circuit.data:
        narrow.append(step.operation, [used.index(circuit.find_bit(q).index) for q in step.qubits])
    return {
        str(sum((k >> j & 1) << qubit for j, qubit in enumerate(used))): float(chance)
        for k, chance in enumerate(Statevector(narrow).probabilities())
        if chance > 1e-12
    }


class MockIonQ(LoopbackService):
    backend = "ionq:forte-1"
    token = "mock-secret-3141"
    routes: ClassVar = {
        "backends": "GET /v0.4/backends(/.*)?",
        "submit": "POST /v0.4/jobs",
        "list": "GET /v0.4/jobs",
        "poll": "GET /v0.4/jobs/(?P<job>[^/]+)",
        "result": "GET /v0.4/jobs/(?P<job>[^/]+)/results/probabilities",
        "cancel": "PUT /v0.4/jobs/(?P<job>[^/]+)/status/cancel",
    }

    @property
    def environment(self):
        return {"QISKIT_IONQ_API_URL": f"{self.url}/v0.4", "QISKIT_IONQ_API_TOKEN": self.token}

    @property
    def posts(self):
        return [json.loads(request.body) for request in self.on("submit")]

    def error(self, message):
        return {"error": {"message": message}}

    def carry_out(self, request, job):
        if request.route == "backends":
            return 200, {"qubits": 12}
        if request.route == "submit":
            return 200, {"id": self.add_job(json.loads(request.body)).id, "status": "submitted"}
        if request.route == "list":
            jobs, first = list(self.jobs.values()), int(request.query.get("next", [0])[0])
            page = [*map(_summary, jobs[first : first + _PAGE])]
            return 200, {
                "jobs": page,
                "next": str(first + _PAGE) if jobs[first + _PAGE :] else None,
            }
        if request.route == "poll":
            job.poll()
            return 200, _summary(job)
        if request.route == "cancel":
            job.state = "cancelled" if job.state == "queued" else job.state
            return 200, {}
        job.fetched, given = True, job.order["input"]
        if "circuits" in given:
            parts = (probabilities(part["circuit"], given["qubits"]) for part in given["circuits"])
            return 200, {f"part-{k}": part for k, part in enumerate(parts)}
        return 200, probabilities(given["circuit"], given["qubits"])


def _summary(job):
    given = job.order["input"]
    return {
        "id": job.id,
        "name": job.order["name"],
        "status": _STATES.get(job.state, job.state),
        "failure": {"code": "trap", "error": "lost a qubit"},
        "metadata": job.order["metadata"],
        "stats": {"qubits": given["qubits"], "circuits": len(given.get("circuits", [0]))},
        "results": {"probabilities": {"url": f"/v0.4/jobs/{job.id}/results/probabilities"}},
    }
