"""The long form: python -m tests.faults --kills 100"""

import json
import signal
import tempfile
from pathlib import Path

import click

from tests.faults.campaign import Campaign
from tests.faults.stand_ins import StandIns
from tests.kafka.real_servers import RealServers


@click.command()
@click.option("--kills", default=100, show_default=True, type=click.IntRange(0), help="Workers to SIGKILL.")
@click.option("--takeovers", default=0, type=click.IntRange(0), help="Then time each kind of takeover this often.")
@click.option("--seed", default=1, show_default=True)
@click.option("--apache-kafka", is_flag=True, help="On three Apache Kafka brokers, and Redis under Sentinel.")
def main(kills, takeovers, seed, apache_kafka):
    """Runs the service through every fault while events flow, and checks that nothing was lost."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the workers are stopped too
    directory = Path(tempfile.mkdtemp(prefix="fundwatch-faults-"))
    click.echo(f"Logs are in {directory}")
    with Campaign(seed, directory, RealServers if apache_kafka else StandIns) as campaign:
        click.echo(json.dumps(campaign.run(kills, takeovers), indent=2))


main()
