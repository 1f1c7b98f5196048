from tests.budgets.reading import everyday_work, items_read
from tests.world import running


def test_a_larger_project_costs_no_more_to_list_read_or_sweep(tmp_path):
    read = {}
    for files in (100, 1500):
        with running(tmp_path / str(files)) as world:
            tasks = everyday_work(world, files)
            read[files] = {name: items_read(world, work) for name, work in tasks.items()}
    assert read[1500] == read[100]
    # Besides the files: the project, its rate counter, and for a total its usage.
    assert read[100] == {
        "XFiles list": 20 + 3,
        "XFiles list by entity": 30 + 2,
        "XFiles list by owner": 30 + 2,
        "UploadKit list": 51 + 2,
        "4file list": 51 + 2,
        "Get a file": 1 + 2,
        "Expiry pass with nothing due": 0,
    }
