from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from kombu import Connection

from clinic.jobs.transport import Transport


def test_messages_from_many_writers_each_arrive_once_and_a_damaged_one_is_dropped(tmp_path):
    (tmp_path / "0_cut-short.jobs.msg").write_text('{"bo')
    options = dict.fromkeys(["data_folder_in", "data_folder_out"], str(tmp_path))

    def write(first):
        with Connection(transport=Transport, transport_options=options) as connection:
            for number in range(first, first + 50):
                connection.SimpleQueue("jobs").put(number)

    received = []
    with Connection(transport=Transport, transport_options=options) as connection, ThreadPoolExecutor() as pool:
        writers, queue = [pool.submit(write, first) for first in (0, 50, 100)], connection.SimpleQueue("jobs")
        while not all(writer.done() for writer in writers) or list(tmp_path.glob("*.msg")):
            with suppress(queue.Empty):
                (message := queue.get_nowait()).ack()
                received.append(message.payload)
    assert sorted(received) == list(range(150))
