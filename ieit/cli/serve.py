import click


@click.command()
@click.argument("name", required=False, type=click.Choice(["explore", "trees", "live", "compare"]))
@click.option("--port", type=click.IntRange(1, 65535), help="By default 8866, or a free one.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def serve(name: str | None, port: int | None, no_browser: bool) -> None:
    """Serve the dashboards to this computer. With no NAME, open the home page."""
    from ieit._warm import warm_up
    from ieit.server import app

    warm_up()
    app.serve(name or "", port=port, open_browser=not no_browser)
