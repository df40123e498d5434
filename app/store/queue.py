"""Adding work to the durable queue (DBOS)."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import sqlalchemy as sa

from app.store.connection import Database
from app.store.jobs.turns import next_round
from app.store.jobs.work import Task

if TYPE_CHECKING:
    from dbos import DBOSClient

# Queued work is stored under these names. After changing one, an upgrade would not find it.
APPLICATION = "afp-planner"
APPLICATION_VERSION = "1"
QUEUE = "solver"
WORKFLOW = "perform"


class Queue:
    """Adds work to the queue.

    Attributes:
        capacity: New work is refused while this many pieces of it are waiting.
        capacity_per_key: The same for one API key's work, if the operator has set a number.
        is_shared: Whether there are several keys. If so, by default none may fill the queue.
    """

    def __init__(
        self,
        database: Database,
        capacity: int,
        capacity_per_key: int | None = None,
        is_shared: bool = False,
    ) -> None:
        self.database = database
        self.capacity = capacity
        self.capacity_per_key = capacity_per_key
        self.is_shared = is_shared
        # A worker in this process replaces this, to learn of new work before its next poll.
        self.wake: Callable[[], None] = lambda: None

    @cached_property
    def client(self) -> "DBOSClient":
        """Created on first use, since the queue's schema is known only after the migration."""
        # Imported here because pool workers import the routes, and never use the queue.
        from dbos import DBOSClient

        return DBOSClient(
            system_database_engine=self.database.engine,
            dbos_system_schema=self.database.queue_schema,
            application_name=APPLICATION,
            retry_connection_errors=False,
            lazy=True,
        )

    def enqueue(
        self, connection: sa.Connection, task: Task, job_key: int, workflow_id: str
    ) -> None:
        """Enqueue in the caller's transaction: a row and its work exist together or not at all."""
        from dbos import EnqueueOptions, WorkflowSerializationFormat

        options: EnqueueOptions = {
            "workflow_name": WORKFLOW,
            "queue_name": QUEUE,
            "workflow_id": workflow_id,
            "priority": next_round(connection, task, job_key, self.database.queue_schema),
            "app_version": APPLICATION_VERSION,
            "serialization_type": WorkflowSerializationFormat.PORTABLE,
        }
        self.client.enqueue_in_transaction(connection, options, task, job_key)
