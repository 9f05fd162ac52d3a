from truefront.bridge.campaign.summary import Campaign
from truefront.bridge.campaign.tables import tables_of
from truefront.cli.console import say, table


def show_campaign(campaign: Campaign) -> None:
    for caption, header, rows in tables_of(campaign.summary):
        say(caption)
        table(header, rows, [0])
        say()
    say(
        f"{campaign.summary['finished']} of {campaign.summary['runs']} runs are in {campaign.folder}:"
    )
    say("runs.csv has a row for each, and summary.md and summary.tex have these tables.")
    if campaign.summary["stopped_by"]:
        say("The campaign was stopped. The same command runs the rest.")
