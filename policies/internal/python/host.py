"""Runs a user's policy for Replay, which is at the other end of standard input and output.

A message is an array of native 64-bit integers, or some JSON, after its length in bytes.
"""

import ast
import hashlib
import importlib.util
import inspect
import json
import linecache
import os
import random
import sys
import sysconfig
import threading
import time
import traceback
import types
from array import array
from typing import Any, BinaryIO, Dict, Iterator, List, NoReturn, Sequence, Set

BLOCK, HIT, MISS, FORGET = range(4)
DONE, FAILED = b"D", b"F"


class RuleError(Exception):
    """The policy asked the cache for something impossible."""


class Refusal(Exception):
    """The file is no policy."""


class Channel:
    """Takes over standard input and output, so that what the policy prints goes to standard error."""

    def __init__(self) -> None:
        self.reader: BinaryIO = os.fdopen(os.dup(0), "rb")
        self.writer: BinaryIO = os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr

    def receive(self) -> bytes:
        """Returns nothing once Replay has finished."""
        return self.reader.read(int.from_bytes(self.reader.read(8), sys.byteorder))

    def numbers(self) -> "array[int]":
        return array("q", self.receive())

    def send(self, status: bytes, body: bytes) -> None:
        self.writer.write(status + len(body).to_bytes(8, sys.byteorder) + body)
        self.writer.flush()


class Cache:
    """Mirrors Replay's cache, and lists what the policy does to it."""

    __slots__ = ("capacity", "seed", "holds", "size", "_sizes", "_held", "_free", "_at", "_times", "_decisions")

    def __init__(self, capacity: int, seed: int, sizes: "array[int]") -> None:
        self._sizes, self._free, self._at = sizes, capacity, 0
        self._held: Set[int] = set()
        self._times: Sequence[int] = (0,)
        self._decisions: List[int] = []  # pairs: an access, then a segment stored or the complement of one evicted
        self.capacity, self.seed = capacity, seed
        self.holds, self.size = self._held.__contains__, sizes.__getitem__

    @property
    def free(self) -> int:
        return self._free

    @property
    def now(self) -> float:
        return self._times[self._at] / 1e6

    def fits(self, segment: int) -> bool:
        return self._sizes[segment] <= self._free

    def store(self, segment: int) -> None:
        size = self._sizes[segment]
        if segment in self._held:
            raise RuleError(f"it stored segment {segment}, which is already held")
        if size > self._free or segment < 0:
            raise RuleError(f"it stored segment {segment}, which " + ("does not exist" if segment < 0 else "does not fit"))
        self._held.add(segment)
        self._free -= size
        self._decisions += self._at, segment

    def evict(self, segment: int) -> None:
        if segment not in self._held:
            raise RuleError(f"it evicted segment {segment!r}, which is not held")
        self._free += self._sizes[segment]
        self._held.remove(segment)
        self._decisions += self._at, ~segment

    def _take_decisions(self) -> bytes:
        taken = array("q", self._decisions).tobytes()
        self._decisions.clear()
        return taken


def play_block(cache: Cache, policy: Any, segments: Sequence[int]) -> None:
    held, sizes, capacity, hit, miss = cache._held, cache._sizes, cache.capacity, policy.hit, policy.miss
    for cache._at, segment in enumerate(segments):
        if segment in held:
            hit(segment)
        elif sizes[segment] <= capacity:
            miss(segment)


def play_one(cache: Cache, policy: Any, call: int, segment: int, size: int) -> None:
    """A slow link or a server can change a segment's size, so each call brings it."""
    cache._at, cache._sizes[segment] = 0, size
    if call == HIT:
        policy.hit(segment)
    elif call == MISS:
        policy.miss(segment)
    else:
        policy.forget(segment)
        if cache._decisions:
            raise RuleError("it stored or evicted in forget")
        cache._held.remove(segment)


def serve(channel: Channel, policy_class: Any, order: Dict[str, Any]) -> None:
    cache = Cache(order["capacity"], order["seed"], channel.numbers())
    policy = policy_class(cache, **order["parameters"])
    while True:
        channel.send(DONE, cache._take_decisions())
        message = channel.numbers()
        if not message:
            return
        call, cache._free, count = message[:3]
        segments, cache._times = message[3:3 + count], message[3 + count:3 + 2 * count]
        if call == BLOCK:
            play_block(cache, policy, segments)
        else:
            play_one(cache, policy, call, segments[0], message[-1])


def load(path: str, source: bytes) -> Any:
    """Runs the source as it was when Replay read it, whatever the file holds now."""
    name = os.path.splitext(os.path.basename(path))[0]
    module = types.ModuleType("policy_" + name if name in sys.modules else name)
    module.__file__, sys.argv, sys.modules[module.__name__] = os.path.abspath(path), [path], module
    sys.path.insert(0, os.path.dirname(os.path.realpath(path)))
    code = compile(source, path, "exec", dont_inherit=True)
    linecache.cache[path] = (len(source), None, importlib.util.decode_source(source).splitlines(True), path)
    exec(code, module.__dict__)
    policy_class = getattr(module, "Policy", None)
    if not inspect.isclass(policy_class):
        raise Refusal("it has no class Policy; define one with __init__(self, cache, **parameters), hit and miss")
    for method in ("hit", "miss"):
        if not callable(getattr(policy_class, method, None)):
            raise Refusal(f"its class Policy has no method {method}(self, segment)")
    return policy_class


def imported_files(source: bytes) -> Iterator[str]:
    """Yields the modules that have been loaded, and those that the source may import later."""
    for module in list(sys.modules.values()):
        yield getattr(module, "__dict__", {}).get("__file__") or ""
    for node in ast.walk(ast.parse(source)):
        names = [alias.name for alias in node.names] if isinstance(node, (ast.Import, ast.ImportFrom)) else []
        if isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{name}" for name in names] + [str(node.module)]
        for name in names:
            try:
                yield getattr(importlib.util.find_spec(name), "origin", None) or ""
            except (ImportError, ValueError):
                pass


def describe(policy_class: Any, order: Dict[str, Any], source: bytes) -> Dict[str, Any]:
    try:
        inspect.signature(policy_class).bind(None, **order["parameters"])
    except TypeError as mismatch:
        raise Refusal(f"Policy(cache, **parameters) cannot be called: {mismatch}") from None
    library = os.path.realpath(sysconfig.get_path("stdlib")) + os.sep
    digests = []
    for path in {os.path.realpath(path) for path in imported_files(source) if os.path.isfile(path)}:
        installed = path.startswith(library) or not {"site-packages", "dist-packages"}.isdisjoint(path.split(os.sep))
        if not installed:
            with open(path, "rb") as file:
                digests.append(hashlib.sha256(file.read()).hexdigest())
    return {"forgets": callable(getattr(policy_class, "forget", None)), "imports": sorted(digests)}


def explain(error: BaseException) -> str:
    """Returns the cause, and the traceback without this file's frames."""
    if isinstance(error, Refusal):
        return str(error)
    told = traceback.TracebackException.from_exception(error)
    told.stack[:] = [frame for frame in told.stack if frame.filename != explain.__code__.co_filename]
    cause = str(error) if isinstance(error, RuleError) else "it raised " + type(error).__name__
    return cause + "\n" + "".join(told.format()).rstrip()


def die_with(parent: int) -> NoReturn:
    """Replay stops this process and its children itself, unless it is killed first."""
    while os.getppid() == parent:
        time.sleep(0.2)
    os.killpg(0, 9)
    os._exit(1)


def main() -> None:
    channel = Channel()
    order, source = json.loads(channel.receive()), channel.receive()
    if os.name == "posix":
        threading.Thread(target=die_with, args=(os.getppid(),), daemon=True).start()
    random.seed(order["seed"])
    try:
        policy_class = load(order["path"], source)
        if order["describes"]:
            channel.send(DONE, json.dumps(describe(policy_class, order, source)).encode())
        else:
            serve(channel, policy_class, order)
    except BaseException as error:  # sys.exit too, which would otherwise end the cell without a word
        sys.stderr.flush()
        channel.send(FAILED, explain(error).encode(errors="backslashreplace"))


if __name__ == "__main__":
    main()
