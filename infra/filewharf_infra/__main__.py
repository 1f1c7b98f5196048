from filewharf_infra.app import main

main()
