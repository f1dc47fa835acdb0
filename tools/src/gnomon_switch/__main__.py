from gnomon_switch.command import main

raise SystemExit(main())
