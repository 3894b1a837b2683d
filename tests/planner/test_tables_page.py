"""The tables and the settings in a browser."""

from tests.planner.clients import click, settled

PASTE = """(cell, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  cell.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""


def test_a_table_is_edited_by_keyboard_and_keeps_what_is_being_typed(serve, page, tmp_path):
    def cell(name):
        return page.locator(f'[data-cell="{name}"]')

    def focused():
        return page.evaluate("document.activeElement.dataset.cell")

    table = "task,time,predecessors\n1,4,\n2,3.333333333333,1\n3,2,2\n"
    (path := tmp_path / "pump.csv").write_text(table)
    page.goto(serve(path, "--cycle-time", 9, "--project", tmp_path / "pump.jaxalb"))
    assert cell("2:time").input_value() == "3.333"
    assert cell("2:time").get_attribute("title") == "3.333333333333"

    # The answer to one edit arrives while the next cell is half typed.
    held = []
    page.route("**/action?*", lambda route: held.append(route), times=1)
    cell("1:time").fill("soon")
    page.keyboard.press("Enter")
    page.keyboard.type("2.")
    held[0].continue_()
    settled(page)
    assert (focused(), cell("2:time").input_value()) == ("2:time", "2.")
    assert cell("1:time").get_attribute("aria-invalid") == "true"
    assert "Tasks, row 1, Time: 'soon'" in page.locator("#messages").inner_text()
    page.keyboard.press("Escape")
    assert cell("2:time").input_value() == "3.333"
    page.keyboard.press("ArrowUp")
    page.keyboard.type("5")
    page.keyboard.press("ArrowRight")
    settled(page)
    assert focused() == "1:predecessors" and not page.locator("[aria-invalid]").count()

    cell("3:task").evaluate(PASTE, '3\t1\t2\r\n"x\ty"\t2\t3\r\n')
    settled(page)
    assert cell("x y:time").input_value() == "2"
    click(page, "Undo")
    settled(page)
    assert (cell("x y:time").count(), cell("3:time").input_value()) == (0, "2")

    click(page, "Add a task")
    settled(page)
    assert focused() == "4:time"
    page.keyboard.press("Control+Delete")
    settled(page)
    page.get_by_label("Add a column").select_option(label="A column of your own…")
    page.keyboard.type("area\n")
    assert cell("3:column area").input_value() == "" and not cell("4:time").count()

    page.get_by_label("Or demand").fill("400")
    page.keyboard.press("Tab")
    page.keyboard.type("1 h")
    settled(page)
    assert page.get_by_label("in the time").get_attribute("aria-invalid") == "true"
    page.keyboard.press("Enter")
    settled(page)
    assert page.get_by_label("Cycle time", exact=True).input_value() == ""
    assert "cycle time 9" in page.locator("#facts").inner_text()
