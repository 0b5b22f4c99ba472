import threading

from app.server.turns import Turnstile
from tests.app.waiting import eventually


def queue_up(turnstile, work):
    ahead = turnstile._last

    def take_turn():
        with turnstile.turn():
            work()

    thread = threading.Thread(target=take_turn)
    thread.start()
    eventually(lambda: turnstile._last is not ahead)
    return thread


def test_turns_come_in_order_of_arrival():
    turnstile, order = Turnstile(patience=600), []
    with turnstile.turn():
        threads = [queue_up(turnstile, lambda number=number: order.append(number)) for number in range(8)]
        assert not order
    for thread in threads:
        thread.join()
    assert order == list(range(8))


def test_a_slow_turn_is_overtaken():
    turnstile, overtaken = Turnstile(patience=0.01), threading.Event()
    with turnstile.turn():
        queue_up(turnstile, overtaken.set)
        assert overtaken.wait(60)
