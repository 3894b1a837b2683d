from jaxalb.cli.main import main

main()
