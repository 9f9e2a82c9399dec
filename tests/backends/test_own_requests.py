"""The rules for requests hold for IBM's and IonQ's clients, and for nobody else."""

import math

import pytest
import requests
from loopback import DROP
from samplers import FunctionSampler, on_stim

import mod2vqls as mv


@pytest.mark.parametrize("status", [503, 429, DROP])
@pytest.mark.parametrize(("verb", "route"), [("GET", "list"), ("POST", "submit")])
def test_a_sampler_s_own_request_goes_out_once_and_gets_its_reply(ionq, verb, route, status):
    replies = []

    class Reporting(FunctionSampler):
        def run(self, pubs, *, shots=None):
            try:
                replies.append(requests.request(verb, f"{ionq.url}/v0.4/jobs").status_code)
            except requests.ConnectionError:
                replies.append(DROP)
            return super().run(pubs, shots=shots)

    ionq.inject(route, status, times=math.inf)
    result = mv.solve("10/11", "11", method="adaptive", backend=Reporting(on_stim()), max_wait=20)
    assert result.x.tolist() == [1, 0]
    assert replies == [status] * result.executions == [status] * len(ionq.requests)
