from benchmarks.workload import Workload
from benchmarks.year import play
from processors import checkpoint


def test_the_checkpoint_stops_growing():
    days = play(Workload(funds=5, positions=20, instruments=100), days=120, events_a_day=100)
    sizes = [len(checkpoint.dump(engine)) for number, (_, engine) in enumerate(days, 1) if number in (1, 60, 120)]
    assert sizes[0] * 1.5 < sizes[1]  # History does fill up at first.
    assert sizes[2] < sizes[1] * 1.05
