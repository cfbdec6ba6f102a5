from collector.commands.main import main

main(prog_name="rfdrift")
