"""A loopback stand-in for IonQ's job service, modelled on what qiskit-ionq sends and reads."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from qiskit import QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Statevector

TOKEN = "mock-secret-3141"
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


class MockIonQ(ThreadingHTTPServer):
    """`faults[k]` says what goes wrong with the k-th posted job, from 1."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/v0.4"
        self.posts, self.cancelled, self.faults = [], [], {}
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def reply(self, body, status=200):
        data = json.dumps(body).encode()
        self.send_response(status)
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data)

    def do_POST(self):
        posts = self.server.posts
        posts.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        fault = self.server.faults.get(len(posts))
        if isinstance(fault, int):
            self.reply({"error": {"message": f"no, {self.headers['Authorization']}"}}, fault)
        elif fault != "drop":
            self.reply({"id": f"job-{len(posts)}", "status": "submitted"})

    def do_PUT(self):
        self.server.cancelled.append(self.path.split("/")[3])
        self.reply({})

    def do_GET(self):
        _, _, kind, *rest = self.path.split("?")[0].split("/")
        if kind == "backends":
            names = "simulator", "qpu.forte-1", "qpu.qpu"
            return self.reply(
                {"qubits": 12} if rest else [{"backend": n, "qubits": 12} for n in names]
            )
        number = int(rest[0].removeprefix("job-"))
        job, fault = self.server.posts[number - 1], self.server.faults.get(number)
        qubits, several = job["input"]["qubits"], job["input"].get("circuits")
        if fault == "silent":
            return None
        if len(rest) > 1:
            if several:
                parts = (probabilities(part["circuit"], qubits) for part in several)
                return self.reply({f"part-{k}": part for k, part in enumerate(parts)})
            return self.reply(
                {} if fault == "empty" else probabilities(job["input"]["circuit"], qubits)
            )
        return self.reply(
            {
                "id": rest[0],
                "status": fault if fault in ("failed", "canceled", "ready") else "completed",
                "failure": {"code": "trap", "error": "lost an ion"},
                "metadata": job["metadata"],
                "stats": {"qubits": qubits, "circuits": len(several or [0])},
                "results": {
                    "probabilities": {"url": f"/v0.4/jobs/{rest[0]}/results/probabilities"}
                },
            }
        )
