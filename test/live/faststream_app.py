"""A FastStream application. It writes its own document, or runs and prints what each handler gets."""

import asyncio
import json
import sys

from faststream.rabbit import ExchangeType, RabbitBroker, RabbitExchange, RabbitQueue
from faststream.specification import AsyncAPI

command, url = sys.argv[1:3]
broker = RabbitBroker(url, specification_url="amqp://broker.example.com:5672/", logger=None)

orders = RabbitExchange("orders", ExchangeType.DIRECT, durable=True)
yard = RabbitExchange("yard", ExchangeType.TOPIC, durable=True)
caches = RabbitExchange("caches", ExchangeType.FANOUT, durable=True)
reports = RabbitExchange("reports", ExchangeType.HEADERS, durable=True)

received: dict[str, list[str]] = {}


def record(handler: str, body: str) -> None:
    received.setdefault(handler, []).append(body)


@broker.subscriber(RabbitQueue("billing", durable=True, routing_key="placed"), orders)
async def bill(body: str) -> None:
    record("bill", body)


@broker.subscriber(RabbitQueue("labels", durable=True, routing_key="crate.{region}.packed"), yard)
async def label(body: str) -> None:
    record("label", body)


@broker.subscriber(RabbitQueue("cache", durable=True), caches)
async def refresh(body: str) -> None:
    record("refresh", body)


@broker.subscriber(RabbitQueue("printer", durable=True, bind_arguments={"format": "pdf"}), reports)
async def print_report(body: str) -> None:
    record("print_report", body)


@broker.subscriber(RabbitQueue("jobs", durable=True))
async def work(body: str) -> None:
    record("work", body)


place = broker.publisher(exchange=orders, routing_key="placed")
move = broker.publisher(exchange=yard)
invalidate = broker.publisher(exchange=caches)
report = broker.publisher(exchange=reports)
assign = broker.publisher(routing_key="jobs")


async def run() -> None:
    await broker.start()
    # What must not arrive is sent first, so it would be there by the time that the rest is.
    await move.publish("lost", routing_key="crate.north.lost")
    await report.publish("csv", headers={"format": "csv"})
    await place.publish("order")
    await move.publish("crate", routing_key="crate.north.packed")
    await invalidate.publish("stale")
    await report.publish("pdf", headers={"format": "pdf"})
    await assign.publish("job")
    while len(received) < 5 or "pdf" not in received["print_report"]:
        await asyncio.sleep(0.05)
    await broker.stop()
    print(json.dumps(received))


if command == "run":
    asyncio.run(asyncio.wait_for(run(), 60))
else:
    print(AsyncAPI(broker, title="Depot", schema_version=command).to_specification().to_json())
