import '../../types/express'
import { install } from '../routes/install'

install()
