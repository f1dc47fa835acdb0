from gnomon_log.command import main

raise SystemExit(main())
