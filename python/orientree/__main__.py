import sys

from orientree._cli import main

sys.exit(main())
