"""A Pipecat bot for an agent with `stream_url`, on Twilio, Telnyx or Plivo.

It learns who is on the line, runs a pipeline, and posts the result. As it stands, the pipeline plays a
tone and ends, so it needs no keys: put your own speech and language services in `converse`.
"""

import argparse
import math
import os
import socket
from array import array
from typing import Any

import aiohttp
import uvicorn
from fastapi import FastAPI, WebSocket
from pipecat.frames.frames import EndFrame, OutputAudioRawFrame
from pipecat.pipeline.pipeline import Pipeline
from pipecat.pipeline.worker import PipelineParams, PipelineWorker
from pipecat.runner.types import CallData
from pipecat.runner.utils import parse_telephony_websocket
from pipecat.serializers.base_serializer import FrameSerializer
from pipecat.serializers.plivo import PlivoFrameSerializer as Plivo
from pipecat.serializers.telnyx import TelnyxFrameSerializer as Telnyx
from pipecat.serializers.twilio import TwilioFrameSerializer as Twilio
from pipecat.transports.websocket.fastapi import FastAPIWebsocketParams, FastAPIWebsocketTransport
from pipecat.workers.runner import WorkerRunner

Json = dict[str, Any]

SAMPLE_RATE = 8000
# Anyone can open this socket, so the `config_url` that comes with a call is not followed.
RINGBACK_URL = os.environ["RINGBACK_URL"].rstrip("/")

app = FastAPI()


async def converse(transport: FastAPIWebsocketTransport, variables: dict[str, str]) -> Json:
    """Gives the call's result. Your services go between the transport's input and its output."""
    rates = PipelineParams(audio_in_sample_rate=SAMPLE_RATE, audio_out_sample_rate=SAMPLE_RATE)
    worker = PipelineWorker(Pipeline([transport.input(), transport.output()]), params=rates)
    tone = array("h", (round(8000 * math.sin(it * 0.35)) for it in range(SAMPLE_RATE // 2)))
    await worker.queue_frames([OutputAudioRawFrame(tone.tobytes(), SAMPLE_RATE, 1), EndFrame()])
    runner = WorkerRunner(handle_sigint=False)
    await runner.add_workers(worker)
    await runner.run()
    return {"disposition": "greeted", "analysis": {"greeted": variables.get("name", "someone")}}


@app.websocket("/ws")
async def take_call(websocket: WebSocket) -> None:
    await websocket.accept()
    carrier, call = await parse_telephony_websocket(websocket)
    # Twilio hands these over in its first message, and the others in the address.
    given = call["body"] if carrier == "twilio" else websocket.query_params
    attempt, key = {"attempt_id": given["attempt_id"]}, {"Authorization": f"Bearer {given['token']}"}
    async with aiohttp.ClientSession(headers=key, raise_for_status=True) as ringback:
        config = await (await ringback.get(f"{RINGBACK_URL}/api/v1/call-config", params=attempt)).json()
        audio = FastAPIWebsocketParams(
            audio_in_enabled=True, audio_out_enabled=True, serializer=serializer_for(carrier, call)
        )
        result = await converse(FastAPIWebsocketTransport(websocket, audio), config["variables"])
        await ringback.post(config["results_url"], json=attempt | result)


def serializer_for(carrier: str, call: CallData) -> FrameSerializer:
    """Ringback's markup hangs up when the socket closes, so the bot needs no carrier credentials."""
    stream_id = call["stream_id"]
    if carrier == "twilio":
        return Twilio(stream_id, params=Twilio.InputParams(auto_hang_up=False))
    if carrier == "telnyx":
        return Telnyx(
            stream_id, call["outbound_encoding"], "PCMU", params=Telnyx.InputParams(auto_hang_up=False)
        )
    if carrier == "plivo":
        return Plivo(stream_id, params=Plivo.InputParams(auto_hang_up=False))
    raise ValueError(f"Pipecat took the stream for {carrier}")


def main() -> None:
    parser = argparse.ArgumentParser(description="Set RINGBACK_URL to the stack's URL.")
    parser.add_argument("--port", type=int, default=8801)
    listener = socket.create_server(("127.0.0.1", parser.parse_args().port))
    print(f"ws://127.0.0.1:{listener.getsockname()[1]}/ws", flush=True)
    # The address holds the attempt's token, so it is kept out of the log.
    uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])


if __name__ == "__main__":
    main()
