"""Measures two patterns of your own, and hands control back. Usage: python3 client.py [URL]"""
import json
import os
import sys
import urllib.error
import urllib.request

URL = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:7470"


def call(method, route, body=None):
    headers = {"Authorization": "Bearer " + os.environ.get("IRS_Http__Token", "")}
    request = urllib.request.Request(f"{URL}/api/v1/{route}", body and json.dumps(body).encode(), headers, method=method)
    try:
        with urllib.request.urlopen(request, timeout=60) as response:
            return json.load(response)
    except urllib.error.HTTPError as error:
        sys.exit(json.load(error)["detail"])


elements = call("GET", "pattern")["elements"]

# This returns once the board has confirmed the pattern, so your own instrument can measure next.
print(call("PUT", "pattern", {"states": [0] * elements})["hex"])

# Or let the daemon's sounder measure: the answer has the pattern and its reading together.
reading = call("POST", "measure", {"states": [m % 2 for m in range(elements)]})
print(reading["powerDbm"] or reading["gainDb"])

call("POST", "resume")
