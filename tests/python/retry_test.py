"""The client against a scripted server."""

import time
import unittest
from concurrent.futures import ThreadPoolExecutor

import grpc

import biclique


class RetryTest(unittest.TestCase):
    def serve(self, *failures):
        """Each of the failures is the seconds that a call takes, its code and its message."""
        script = [None, *failures]

        def answer(request, context):
            if script and (failure := script.pop(0)):
                time.sleep(failure[0])
                context.abort(*failure[1:])
            return b""

        methods = {"ListGraphs": grpc.unary_unary_rpc_method_handler(answer)}
        handler = grpc.method_handlers_generic_handler("biclique.v1.BicliqueService", methods)
        server = grpc.server(ThreadPoolExecutor(1), [handler])
        port = server.add_insecure_port("127.0.0.1:0")
        server.start()
        self.addCleanup(server.stop, 0)
        client = self.enterContext(biclique.Client(f"127.0.0.1:{port}", retry_for=0.3))
        client.graphs()
        return client

    def test_the_time_to_retry_counts_from_the_failure(self):
        client = self.serve((0.5, grpc.StatusCode.UNAVAILABLE, "broken"))
        self.assertEqual(client.graphs(), [])

    def test_retries_end(self):
        client = self.serve(*[(0, grpc.StatusCode.UNAVAILABLE, "broken")] * 100)
        self.assertRaises(biclique.UnavailableError, client.graphs)

    def test_a_call_that_is_shed_is_tried_three_times(self):
        shed = (0, grpc.StatusCode.RESOURCE_EXHAUSTED, "Received RST_STREAM with error code 11")
        self.assertEqual(self.serve(shed, shed).graphs(), [])
        with self.assertRaisesRegex(biclique.UnavailableError, "--max-request-memory"):
            self.serve(shed, shed, shed).graphs()
