import asyncio
import time
from concurrent.futures import ThreadPoolExecutor

from ieit.batch.kernel import guarded_kernel
from tests.browser.driving import eventually


def test_a_reply_is_noticed_though_a_widget_was_answered_as_it_came(tmp_path):
    async def race(manager):
        await manager.start_kernel(cwd=tmp_path)
        client = manager.client()
        client.start_channels()
        try:
            await client.wait_for_ready(120)
            asked = client.kernel_info()
            while (await client.get_shell_msg(60))["parent_header"]["msg_id"] != asked:
                pass
            asked = client.execute("import time; time.sleep(0.5); open('done', 'w').close()")
            reply = asyncio.ensure_future(client.get_shell_msg())
            await asyncio.sleep(0.1)
            # The loop is held, as by a flood of outputs, while the reply comes in.
            eventually((tmp_path / "done").exists)
            time.sleep(0.5)
            client.shell_channel.send(client.session.msg("comm_msg", {"comm_id": "none"}))
            assert (await asyncio.wait_for(reply, 20))["parent_header"]["msg_id"] == asked
        finally:
            client.stop_channels()
            await manager.shutdown_kernel(now=True)

    # In a thread of its own, since Playwright may be running a loop in this one.
    with guarded_kernel(tmp_path, lambda: True) as manager, ThreadPoolExecutor() as pool:
        pool.submit(asyncio.run, race(manager())).result()
