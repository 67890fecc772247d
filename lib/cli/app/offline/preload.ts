// Is loaded with --require in the threads and Node processes that an offline app starts.
import { goOffline } from '.'

goOffline()
